using System.CommandLine;

namespace Empathy.Cli;

/// <summary>The options that say where a command keeps the results that a server has yet to store.</summary>
/// <param name="whatWaits">Ends the sentence "The folder that queues".</param>
internal sealed class SpoolOptions(string whatWaits)
{
    private const int DefaultMebibytes = 256;

    private readonly Option<string> _folder = new("--spool")
    {
        HelpName = "DIR",
        Description = $"The folder that queues {whatWaits}. [default: a folder in ./{SpoolFolders.DefaultRoot}]",
    };
    private readonly Option<int?> _size = OptionTypes.Count(
        "--spool-size",
        $"The size limit of the spool, in MiB. When it is full, the oldest results are dropped. [default: {DefaultMebibytes}]",
        least: 1);

    public void AddTo(Command command) => Array.ForEach<Option>([_folder, _size], command.Options.Add);

    public void Check(ParseResult parsed, bool hasServer)
    {
        if (!hasServer && (parsed.GetValue(_folder) is not null || parsed.GetValue(_size) is not null))
        {
            throw new UsageException("--spool and --spool-size need --server.");
        }

        if (parsed.GetValue(_folder) is "")
        {
            throw new UsageException("--spool needs the name of a folder.");
        }
    }

    /// <summary>True if an earlier run may have left results.</summary>
    public bool FolderExists(ParseResult parsed) => Directory.Exists(parsed.GetValue(_folder) ?? SpoolFolders.DefaultRoot);

    public Spool Open(ParseResult parsed, string source, Uri server, Terminal terminal)
    {
        var folders = new SpoolFolders((long)(parsed.GetValue(_size) ?? DefaultMebibytes) << 20, terminal.Warn);
        return parsed.GetValue(_folder) is { } folder
            ? folders.OpenNamed(folder)
            : folders.OpenDefault(SpoolFolders.DefaultRoot, source, server);
    }
}

using System.CommandLine;

namespace Empathy.Cli;

internal sealed class BackupCommand : Command
{
    private readonly Argument<string> _file = new("FILE") { Description = "The backup file, such as traceroutes.jsonl.gz." };
    private readonly ServerOption _server = new();
    private readonly Option<bool> _verify = new("--verify")
    {
        Description = "Only check that FILE is complete and undamaged. Needs no server.",
    };
    private readonly Option<bool> _force = new("--force")
    {
        Description = "Replace FILE even if it is not a backup, or has more than twice as many traceroutes as the new backup.",
    };

    public BackupCommand(Terminal terminal)
        : base("backup", "Save a server's traceroutes, reports, notes and host names in one file. `empathy ingest FILE` restores them.")
    {
        Arguments.Add(_file);
        _server.AddTo(this);
        Options.Add(_verify);
        Options.Add(_force);
        SetAction((parsed, cancellation) => Run(parsed, terminal, cancellation));
    }

    /// <summary>Returns why the path cannot be used, or null. It is checked before the download starts.</summary>
    private static string? NameFault(string path, bool force)
    {
        if (string.IsNullOrWhiteSpace(path) || path == "-" || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
        {
            return "is not a file name";
        }

        var folder = Path.GetDirectoryName(Path.GetFullPath(path));
        if (!Directory.Exists(folder))
        {
            return "is in a folder that does not exist";
        }

        if (folder is "/dev" or "/dev/fd")
        {
            return "is a device, and a backup must be a file";
        }

        if (force || new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return null;
        }

        using var file = InputFile.Open(path);
        return BackupContents.IsGzip(file) ? null : "exists and is no backup. Give --force to replace it";
    }

    /// <summary>The number of traceroutes in an existing backup. Zero if the file is missing or is not a valid backup.</summary>
    private static long TraceroutesIn(string path, CancellationToken cancellation)
    {
        try
        {
            var hasContent = new FileInfo(path) is { Exists: true, Length: > 0 };
            return hasContent ? BackupContents.Read(path, path, cancellation).Traceroutes : 0;
        }
        catch (InputException)
        {
            return 0;
        }
    }

    private static async Task<BackupContents> Save(BackupDownload download, string path, bool force, CancellationToken cancellation)
    {
        // Download into the same folder, so that a rename replaces the old backup atomically.
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var partial = Path.Combine(folder, $".empathy-backup-{Guid.NewGuid():N}.partial");
        try
        {
            var contents = await download.Run(partial, cancellation);
            var before = force ? 0 : TraceroutesIn(path, cancellation);
            if (before > 2 * contents.Traceroutes)
            {
                throw new FailureException($"The server has only {Words.Count(contents.Traceroutes, "traceroute")}, and the last backup "
                    + $"{before:N0}. If that is right, give --force or another name.");
            }

            if (File.Exists(path) && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(partial, File.GetUnixFileMode(path));
            }

            File.Move(partial, path, overwrite: true);
            return contents;
        }
        catch (Exception e) when (e is FailureException or InputException or IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"{e.Message.TrimEnd('.')}. {path} {(File.Exists(path) ? "is unchanged" : "was not written")}.");
        }
        finally
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }
        }
    }

    private async Task<int> Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(_file);
        var force = parsed.GetValue(_force);
        if (parsed.GetValue(_verify))
        {
            if (force || parsed.GetValue(_server.Url) is not null)
            {
                throw new UsageException("--verify only reads FILE, so it does not go with --server or --force.");
            }

            terminal.Say($"{path} is whole: {BackupContents.Read(path, path, cancellation)}.");
            return ExitCode.Done;
        }

        if (NameFault(path, force) is { } fault)
        {
            throw new UsageException($"'{path}' {fault}.");
        }

        using var server = _server.Open(parsed, terminal);
        var contents = await Save(new BackupDownload(server, terminal), path, force, cancellation);
        terminal.Say($"Wrote {path}: {contents}.");
        return ExitCode.Done;
    }
}

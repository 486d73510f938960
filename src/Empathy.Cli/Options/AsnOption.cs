using System.CommandLine;

namespace Empathy.Cli;

/// <summary>The table that gives addresses their AS.</summary>
internal sealed class AsnOption : Option<string>
{
    public AsnOption()
        : base("--asn")
    {
        HelpName = "FILE";
        Description = "Show AS numbers and names from this pfx2as, iptoasn, pyasn or MaxMind table.";
    }

    public AsnTable? Read(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(this) is not { } path)
        {
            return null;
        }

        using var file = InputFile.Open(path);
        var table = AsnTable.Read(file, path);
        if (table.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        return table;
    }
}

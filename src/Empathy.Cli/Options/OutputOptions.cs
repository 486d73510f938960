using System.CommandLine;

namespace Empathy.Cli;

/// <summary>The options that choose reports and how they are printed.</summary>
internal sealed class OutputOptions
{
    public Option<string[]> Involving { get; } = new("--involving")
    {
        HelpName = "PREFIX|AS",
        Description = "Show only results with an address in this prefix or AS (such as AS64500), or with this host name. Can be repeated.",
    };

    public Option<DateTime?> From { get; } = OptionTypes.Time(
        "--from", "Show only results that end after this time: RFC 3339, a date, or Unix seconds.");

    public Option<DateTime?> To { get; } = OptionTypes.Time(
        "--to", "Show only results that start at or before this time. A time with no zone is UTC.");

    public Option<IncidentKind[]> Kind { get; } = OptionTypes.Choices<IncidentKind>(
        "--kind", "KIND|all",
        "Show only incidents of this kind: outage, loss, slowdown, silence, reroute, flapping or recovery. Can be repeated. [default: all]");

    public Option<Severity[]> Severity { get; } = OptionTypes.Choices<Severity>(
        "--severity", "major|minor|harmless", "Show only incidents of this severity. Can be repeated.");

    public Option<OutputFormat?> Format { get; } = OptionTypes.Choice<OutputFormat>(
        "--format", "The output format. [default: table]");

    public void AddTo(Command command) => Array.ForEach<Option>([Involving, From, To, Kind, Severity, Format], command.Options.Add);

    public bool IsTable(ParseResult parsed) => parsed.GetValue(Format) is null or OutputFormat.Table;

    public KindFilter ReadKinds(ParseResult parsed) => new(parsed.GetValue(Kind) ?? [], parsed.GetValue(Severity) ?? []);

    public ReportFilter ReadFilter(ParseResult parsed, AsnTable? asn = null)
    {
        var filter = new ReportFilter
        {
            From = parsed.GetValue(From),
            To = parsed.GetValue(To),
            Involving = [.. (parsed.GetValue(Involving) ?? []).Select(text => Involves(text, asn))],
        };
        return filter.From > filter.To ? throw new UsageException("--from is later than --to.") : filter;
    }

    public ReportWriter<T> OpenWriter<T>(ParseResult parsed, Terminal terminal, IReportLayout<T> layout) =>
        new(terminal.Output, layout, parsed.GetValue(Format) ?? OutputFormat.Table, terminal.HasColour);

    private static Func<Address, bool> Involves(string text, AsnTable? asn)
    {
        if (Prefix.TryParse(text.Trim(), out var prefix))
        {
            return prefix.Contains;
        }

        if (AutonomousSystem.TryParse(text.Trim(), out var number))
        {
            return asn is null
                ? throw new UsageException($"--involving {text} needs a table of AS numbers: add --asn FILE.")
                : address => asn.IsIn(address, number);
        }

        if (!text.Contains('.', StringComparison.Ordinal) || Uri.CheckHostName(text) != UriHostNameType.Dns || !text.Any(char.IsLetter))
        {
            throw new UsageException(
                $"--involving: '{text}' is neither a prefix such as 192.0.2.0/24, an AS such as AS64500, nor a host name.");
        }

        var name = Address.Parse(text);
        return address => address.Text == name.Text;
    }
}

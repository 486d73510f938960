using System.CommandLine;
using System.Globalization;

namespace Empathy.Cli;

/// <summary>The options that control the analysis.</summary>
internal sealed class MethodOptions(bool canLearn)
{
    private const string StoredSetsHelp = "The store keeps the sets, and off with --reanalyze removes them. [default: the stored sets]";

    public Option<Method?> Method { get; } = OptionTypes.Choice<Method>(
        "--method",
        "robust tolerates load balancers and unanswered hops, and merges related events into incidents. paper follows the traceroute "
        + "empathy paper exactly. [default: robust]");

    public Option<ThresholdSetting?> Threshold { get; } = OptionTypes.Of(
        "--threshold", "N|auto",
        "Report only what affects more than N source-destination pairs. With auto, harm has no threshold, and that for "
        + "changes of path follows the number of pairs. [default: auto; 10 for paper]",
        (string text, out ThresholdSetting setting) =>
            ThresholdSetting.TryParse(text, out setting) ? null : "is neither auto nor a whole number of 0 or more");

    public Option<TimeSpan?> MaxGap { get; } = OptionTypes.Duration(
        "--max-gap", "Do not compare two traceroutes that are further apart in time than this. [default: 24h]");

    public Option<string> Balancers { get; } = new("--balancers")
    {
        HelpName = canLearn ? "learn|off|FILE" : "off|FILE",
        Description = "Treat the next hops of a load balancer as one address. FILE has one set of next hops per line. "
            + (canLearn ? "[default: learn for paper, else off]" : StoredSetsHelp),
    };

    public Option<double?> Instability { get; } = OptionTypes.Of(
        "--instability", "SHARE",
        "Learn a hop as a load balancer if its next hop changes in more than this share of samples. [default: 0.2]",
        (string text, out double share) =>
        {
            var isNumber = double.TryParse(text.TrimEnd('%'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out share);
            share /= text.EndsWith('%') ? 100 : 1;
            return isNumber && share <= 1 ? null : "is not a share such as 0.2 or 20%";
        });

    public Option<string> Aliases { get; } = new("--aliases")
    {
        HelpName = canLearn ? "FILE" : "off|FILE",
        Description = "Treat the addresses of a router as one. FILE has one router per line." + (canLearn ? "" : $" {StoredSetsHelp}"),
    };

    public Option<PrivateAddresses?> Private { get; } = OptionTypes.Choice<PrivateAddresses>(
        "--private",
        "Which private addresses count as a different device for each source. edge: 192.168/16, link-local addresses and private first "
        + "hops. per-source: all. shared: none. [default: edge]");

    public void AddTo(Command command)
    {
        Option[] options = [Method, Threshold, MaxGap, Balancers, .. canLearn ? [Instability] : Array.Empty<Option>(), Aliases, Private];
        Array.ForEach(options, command.Options.Add);
    }

    /// <summary>Builds the analysis options and reads the files that they name. Balancers that must be learnt are left empty.</summary>
    public AnalysisOptions Read(ParseResult parsed)
    {
        var defaults = new AnalysisOptions();
        var method = parsed.GetValue(Method) ?? defaults.Method;
        var threshold = parsed.GetValue(Threshold) ?? ThresholdSetting.DefaultOf(method);
        if (!threshold.Suits(method))
        {
            throw new UsageException($"{ThresholdSetting.AutoNeedsRobust}. Use --threshold N, or --method robust.");
        }

        return threshold.ApplyTo(defaults) with
        {
            Method = method,
            MaxGap = parsed.GetValue(MaxGap) ?? defaults.MaxGap,
            PrivateAddresses = parsed.GetValue(Private) ?? defaults.PrivateAddresses,
            Aliases = ReadSets(parsed, Aliases) ?? defaults.Aliases,
            Balancers = parsed.GetValue(Balancers) switch
            {
                "learn" when !canLearn => throw new UsageException(
                    "--balancers: learning needs all traceroutes in advance. "
                        + "Run `empathy balancers` on a sample and give its output as a file."),
                "learn" or "off" => AddressSets.Empty,
                _ => ReadSets(parsed, Balancers) ?? defaults.Balancers,
            },
        };
    }

    public bool Learns(ParseResult parsed) =>
        (parsed.GetValue(Balancers) ?? (parsed.GetValue(Method) == Core.Method.Paper ? "learn" : "off")) == "learn";

    public AddressSets Learn(ParseResult parsed, TracerouteSet traceroutes, AddressSets? aliases) =>
        BalancerHeuristic.Learn(traceroutes, aliases, parsed.GetValue(Instability) ?? BalancerHeuristic.DefaultInstability);

    public static AddressSets? ReadSets(ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { } path)
        {
            return null;
        }

        using var file = InputFile.Open(path);
        return AddressSetFile.Read(file, path);
    }
}

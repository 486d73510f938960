using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>The line with which traceroute and similar tools begin a run.</summary>
/// <param name="Index">Where in the line it starts.</param>
/// <param name="Source">The address that the probes are sent from, where the tool prints it.</param>
/// <param name="Destination">The address if there is one, else the name.</param>
/// <param name="IsCertain">False if the line could be a script's own message rather than the tool's header.</param>
internal sealed partial record TracerouteHeader(int Index, string? Source, string Destination, bool IsCertain)
{
    private const int MaxLength = 1000;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    // Words before the destination: Brocade's "IP node", or the name of a VPN on Huawei.
    private const string Qualifiers =
        @"(((?!(from|via|on|at|using|with|over|for) )([\w-]+|[a-z][\w.-]+) +){1,2}"
        + @"(?=[^\s(]+ ?\([0-9a-f]*[.:][0-9a-f.:]+\)|[0-9]+(\.[0-9]+){3}\b|[0-9a-f:]*::|([0-9a-f]+:){7}))?";

    /// <summary>The destination as it was typed.</summary>
    public string? Name { get; init; }

    /// <summary>Null for any other line.</summary>
    public static TracerouteHeader? Read(string line)
    {
        var mayMatch = line.Contains("trac", StringComparison.OrdinalIgnoreCase) || line.Contains("hops max", StringComparison.Ordinal);
        if (line.Length > MaxLength || !mayMatch || Header().Match(line) is not { Success: true } header)
        {
            return null;
        }

        var name = header.Groups["name"].Value;
        return new TracerouteHeader(
            header.Index,
            HostText.AsAddress(header.Groups["source"].ValueSpan),
            HostText.AsAddress(header.Groups["address"].ValueSpan) ?? HostText.AsAddress(name) ?? name.TrimEnd('.', ':'),
            header.Groups["address"].Success || header.Groups["tracing"].Success || header.Groups["limit"].Success)
        {
            Name = name,
        };
    }

    /// <summary>Gives a run that has no destination the address and the name in a translated Windows header.</summary>
    public static void ReadTranslated(IEnumerable<string> linesBefore, RunBuilder run)
    {
        if (run.Destination is null && DestinationIn(linesBefore) is { } address)
        {
            var named = linesBefore.Where(line => line.Length <= MaxLength).Select(line => NameWithAddress().Match(line))
                .LastOrDefault(match => match.Groups["address"].Value == address);
            (run.Destination, run.TargetName, run.MayNameInReverse) = (address, named?.Groups["name"].Value, true);
        }
    }

    /// <summary>
    /// Finds the destination in a translated Windows header, which in every language is the line with an address before the first hop. An
    /// address in square brackets is preferred, and the lines of ping are skipped.
    /// </summary>
    private static string? DestinationIn(IEnumerable<string> linesBefore) =>
        linesBefore.Where(line => line.Length <= MaxLength && !Banner.Matches(line) && !line.Contains('='))
            .OrderBy(line => line.Contains('['))
            .SelectMany(line => AddressLike().Matches(line))
            .Select(match => HostText.AsAddress(match.ValueSpan) ?? HostText.AsAddress(match.ValueSpan.TrimEnd(".:")))
            .LastOrDefault(address => address is not null);

    /// <summary>Matches paris-traceroute's header, that of later versions of NextTrace, and the usual one.</summary>
    [GeneratedRegex(
        @"traceroute \[\((?<source>[0-9a-f.:]+):[0-9]+\) -> \((?<name>(?<address>[0-9a-f.:]+)):[0-9]+\)\]"
        + @"|^\s*\S+ -> (?<name>[^\s(,]+)( \((?<address>[^)\s]+)\))?(?<limit>, [0-9]+ hops max)"
        + @"|(?<![a-z])(trace(route6?)?( from (?<source>\S+))?|(?<tracing>tracing) (the )?(route|path)) +to +" + Qualifiers
        + @"(?<name>[^\s(\[,]+)(\s*[(\[](?<address>[^)\]\s]+)[)\]])?(,? from (?<source>[^\s,]+))?"
        + @"(?<limit>,? *([0-9]+ hops (max|at most)|max hops))?",
        Options)]
    private static partial Regex Header();

    [GeneratedRegex(@"(?<name>[0-9a-z][0-9a-z._-]*) \[(?<address>[0-9a-f.:]+)\]", Options)]
    private static partial Regex NameWithAddress();

    [GeneratedRegex(@"(?<![0-9a-z.:-])[0-9a-f.:]{3,45}(?![0-9a-z-])", Options)]
    private static partial Regex AddressLike();
}

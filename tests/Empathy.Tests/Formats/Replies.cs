namespace Empathy.Tests.FileFormats;

/// <summary>Which addresses answered at which hop, in a form that can be compared with other tools' parses.</summary>
internal static class Replies
{
    public static string Of(Traceroute traceroute) =>
        Of(traceroute.Path.Hops.ToArray().SelectMany((hop, i) => hop.ToArray().Select(address => (i + 1, (string?)address.Text))));

    public static string Of(IEnumerable<(int Hop, string? Host)> replies) =>
        string.Join(' ', replies.Where(reply => reply is { Hop: > 0, Host: not (null or "" or "*") })
            .Select(reply => $"{reply.Hop:000}={Address.Parse(reply.Host!)}").Distinct().Order(StringComparer.Ordinal));
}

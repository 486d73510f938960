using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>What tools say when a run cannot start, for lack of a route or of a DNS answer.</summary>
internal static partial class FailureText
{
    private const int MaxLength = 500;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private const string Host = @"(?<host>\w[\w.:-]*)";
    private const string Tool = @"(\S*[/-])?(mtr(-packet)?|(tcp)?traceroute6?(\.db)?|tracepath6?)";
    private const string NoRoute = "(network is (unreachable|down)|network unreachable|no route to host|host is (unreachable|down))";
    private const string NoAnswer =
        "(name or service not known|temporary failure in name resolution|no address associated with (host)?name|name does not resolve"
        + "|(node|host)name nor servname provided|host name lookup failure|unknown host)";

    /// <summary>True if a tool's error gives one of the two causes. Any other error says nothing about the network.</summary>
    public static bool IsNetworkFault(string? error) => error is not null && Cause().IsMatch(error);

    /// <summary>True for the error that traceroute prints after its header. Other programs print it too.</summary>
    public static bool IsSendFailure(string line) => line.Length <= MaxLength && SendFailure().IsMatch(line);

    /// <summary>
    /// Reads a line that is all there is of a failed run. The destination is null if the line names none. The same errors from other
    /// programs, such as ping and sudo, are not accepted.
    /// </summary>
    public static bool TryRead(string line, out string? destination)
    {
        var match = line.Length <= MaxLength ? WholeRun().Match(line.Trim()) : Match.Empty;
        var host = match.Groups["host"].Value;
        destination = HostText.AsAddress(host) ?? (host.TrimEnd('.', ':') is { Length: > 0 } name ? name : null);
        return match.Success;
    }

    [GeneratedRegex($"{NoRoute}|{NoAnswer}|(unable to|failed to|cannot|could not) resolve|ENOTFOUND|EAI_AGAIN|ESERVFAIL", Options)]
    private static partial Regex Cause();

    [GeneratedRegex($@"(^\s*|{Tool}: |[0-9] +)(connect|send(to|msg)?): {NoRoute}", Options)]
    private static partial Regex SendFailure();

    // Linux traceroute prints two lines. The first counts for a name with a domain, and the second for one without.
    [GeneratedRegex(
        $@"^((?=[\w-]+\.\w){Host}: {NoAnswer}|Cannot handle ""host"" cmdline arg `(?<host>[\w-]+)'"
        + $@"|({Tool}: )?Failed to resolve host: ({Host}: )?{NoAnswer}"
        + $@"|{Tool}: (unknown host {Host}|bad address '{Host}'|(getaddrinfo: |{Host}: )?{NoAnswer})"
        + $@"|{Tool}: (can't connect to remote host( \({Host}\))?: |[a-z ]+: )?{NoRoute}"
        + $@"|(Unable to resolve target system name|Impossible de r.soudre le nom du syst.me cible"
        + $@"|No se puede resolver el nombre del sistema de destino) {Host}|Unable to contact IP driver"
        + $@"|WARNING: Name resolution of {Host} failed|.*Testing connection to computer '{Host}' failed: (Cannot resolve|No such host)"
        + $@"|Failed to resolve ""{Host}""|setup_target: failed to determine route to {Host}|% ?Unrecognized host or address)",
        Options)]
    private static partial Regex WholeRun();
}

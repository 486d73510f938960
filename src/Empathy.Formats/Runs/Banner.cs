using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>What a terminal or a script leaves between runs.</summary>
internal static partial class Banner
{
    private const int MaxLength = 1000;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>True for a line that starts with the prompt of a shell, cmd, PowerShell or a router.</summary>
    public static bool IsPrompt(string line) => line.Length <= MaxLength && Prompt().IsMatch(line);

    /// <summary>True for prompts, comments, separator lines and login messages, all of which are safe to skip.</summary>
    public static bool Matches(string line) => line.Length <= MaxLength && (Prompt().IsMatch(line) || Ornament().IsMatch(line));

    /// <summary>
    /// The address that a command line traces. Addresses that belong to an option, such as the source or a gateway, are skipped.
    /// </summary>
    public static string? TargetOf(string line) =>
        line.Length <= MaxLength && Command().Match(line) is { Success: true } command
        && command.Groups["arguments"].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries) is var words
            ? words.Where((_, i) => i == 0 || !OtherAddressOption().IsMatch(words[i - 1]))
                .Select(word => word.StartsWith("address=", StringComparison.Ordinal) ? word["address=".Length..] : word)
                .Select(word => HostText.AsAddress(word.AsSpan().Trim("\"'")))
                .LastOrDefault(address => address is not null)
            : null;

    /// <summary>The host in a line such as "=== example.net ===" or "Target: 203.0.113.9", or at the end of a command line.</summary>
    public static string? TitleIn(string line)
    {
        var title = line.Length <= MaxLength ? Title().Match(line) : Match.Empty;
        var words = title.Success ? [title.Groups["host"].Value]
            : IsPrompt(line) ? Command().Match(line).Groups["arguments"].Value.Split(' ')
            : [];
        return words.Select(word => HostText.AsAddress(word) ?? word.TrimEnd('.', ':')).LastOrDefault(word => HostText.IsQualified(word));
    }

    [GeneratedRegex(
        @"^[-=*_~+#\[ ]*((mtr|target|dest(ination)?|test(ing)?|checking|trac(e|ing)|running|report|results?|for|to):? +)*"
        + @"(?<host>[0-9a-z][\w.:-]*)[-=*~+#\] ]*$",
        Options)]
    private static partial Regex Title();

    [GeneratedRegex(
        @"^(\([\w.-]+\) )?([$%>❯]|\[[^\]""{]+\][$#]|[\w.-]+@[\w.-]+[^""{$#%>]*[$#%>]"
        + @"|(PS )?[a-z]:\\[^>]*>|PS [/~][^>]*>|\[[\w.+-]+@[^\]]+\] [\w/ -]*>|<[\w.-]+>(trace|ping|$)|[a-z][\w./:()-]*[#>$])", Options)]
    private static partial Regex Prompt();

    [GeneratedRegex(
        @"^(#|//|[-=*_~+]{3}|last login|welcome |script (started|done)|linux \S+ [0-9]"
        + @"|(microsoft )?windows |\(c\) |copyright |connection to \S+ closed)",
        Options)]
    private static partial Regex Ornament();

    [GeneratedRegex(@"(^|[\s$#>/\]])(traceroute6?|tracepath6?|tracert|trace|mtr|pathping|nexttrace)\s(?<arguments>[^|>;&]*)", Options)]
    private static partial Regex Command();

    [GeneratedRegex("^(-[sSag]|--address|--source|source(-ip|-address)?|gateway|-?next-?hop)$", RegexOptions.ExplicitCapture)]
    private static partial Regex OtherAddressOption();
}

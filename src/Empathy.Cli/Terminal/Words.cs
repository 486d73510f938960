namespace Empathy.Cli;

internal static class Words
{
    /// <summary>"1 pair", "2,048 pairs".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}

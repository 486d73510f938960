namespace Empathy.Formats;

internal static class Words
{
    /// <summary>"1 pair", "2,048 pairs", "3 addresses".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('s') ? "es" : "s")}";
}

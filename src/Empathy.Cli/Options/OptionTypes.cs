using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace Empathy.Cli;

/// <summary>Creates options whose error messages describe a valid value.</summary>
internal static class OptionTypes
{
    /// <summary>Returns what is wrong with the text, or null.</summary>
    public delegate string? Parser<T>(string text, out T value);

    /// <summary>An option that is null unless given. Put its default in the description.</summary>
    public static Option<T?> Of<T>(string name, string helpName, string description, Parser<T> parse)
        where T : struct =>
            new(name) { HelpName = helpName, Description = description, CustomParser = result => Parse(result, name, parse) };

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var choices = Array.ConvertAll(Enum.GetNames<T>(), System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName);
        return Of(name, string.Join('|', choices), description, (string text, out T value) =>
        {
            var index = Array.FindIndex(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
            value = index < 0 ? default : Enum.GetValues<T>()[index];
            return index < 0 ? $"is not one of {string.Join(", ", choices)}" : null;
        });
    }

    /// <summary>An option that can be repeated, or hold several values with commas. "all" stands for every value.</summary>
    public static Option<T[]> Choices<T>(string name, string helpName, string description)
        where T : struct, Enum => new(name) { HelpName = helpName, Description = description, CustomParser = ParseChoices<T> };

    public static Option<int?> Count(string name, string description, int least = 0) =>
        Of(name, "N", description, (string text, out int value) =>
            int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value) && value >= least
                ? null
                : $"is not a whole number of {least} or more");

    public static Option<TimeSpan?> Duration(string name, string description, bool allowZero = false) =>
        Of(name, "DURATION", description, (string text, out TimeSpan value) =>
            Durations.TryParse(text, out value) && (allowZero || value > TimeSpan.Zero)
                ? null
                : "is not a duration such as 90s, 15m, 1h30m or 7d");

    /// <summary>A time that names no zone is UTC, like all output.</summary>
    public static Option<DateTime?> Time(string name, string description) =>
        Of(name, "TIME", description, (string text, out DateTime value) => Timestamps.Parse(text, TimeZoneInfo.Utc, out value));

    private static T[] ParseChoices<T>(ArgumentResult result)
        where T : struct, Enum
    {
        var byName = Enum.GetValues<T>().ToDictionary(ReportJson.Name, value => new[] { value }, StringComparer.OrdinalIgnoreCase);
        byName[KindFilter.All] = [];
        string[] words = [.. result.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))];
        if (Array.Find(words, word => !byName.ContainsKey(word)) is { } unknown)
        {
            result.AddError($"{((OptionResult)result.Parent!).Option.Name}: '{unknown}' is not one of {string.Join(", ", byName.Keys)}.");
            return [];
        }

        // "all" is no filter, so that it also passes the values that only a later server knows.
        return words.Contains(KindFilter.All, StringComparer.OrdinalIgnoreCase) ? [] : [.. words.SelectMany(word => byName[word]).Distinct()];
    }

    private static T? Parse<T>(ArgumentResult result, string name, Parser<T> parse)
        where T : struct
    {
        var text = result.Tokens[^1].Value;
        if (parse(text, out var value) is { } fault)
        {
            result.AddError($"{name}: '{text}' {fault}.");
        }

        return value;
    }
}

using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>
/// Escapes text from an input, so that it cannot hide or reorder the text around it, or act in a terminal or a spreadsheet.
/// </summary>
internal static partial class SafeText
{
    /// <summary>Spells out the characters that are <see cref="IsInvisible"/>.</summary>
    public static string ForTerminal(string text)
    {
        var isPlain = !text.AsSpan().ContainsAnyExceptInRange(' ', '~');
        return isPlain ? text : string.Concat(text.EnumerateRunes().Select(rune => IsInvisible(rune) ? Spell(rune) : rune.ToString()));
    }

    /// <summary>A CSV cell that a spreadsheet will not run as a formula.</summary>
    public static string ForCsv(string text)
    {
        text = ForTerminal(text);
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>Turns what was spelled out back into its characters, so that a name can be entered as it is shown.</summary>
    public static string Restore(string text) => Spelled().Replace(text, spelled =>
    {
        var code = int.Parse(spelled.ValueSpan[2..], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        return Rune.TryCreate(code, out var rune) && IsInvisible(rune) ? rune.ToString() : spelled.Value;
    });

    /// <summary>True for control characters, and for those that have no width, set the direction of writing or break lines.</summary>
    public static bool IsInvisible(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;

    /// <summary>The character's code, as C# writes it.</summary>
    public static string Spell(Rune rune) => rune.IsBmp ? $"\\u{rune.Value:x4}" : $"\\U{rune.Value:x8}";

    [GeneratedRegex(@"\\u[0-9a-f]{4}|\\U[0-9a-f]{8}")]
    private static partial Regex Spelled();
}

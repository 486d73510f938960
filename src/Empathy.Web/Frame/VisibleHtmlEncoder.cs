using System.Text;
using System.Text.Encodings.Web;
using System.Text.Unicode;

namespace Empathy.Web;

/// <summary>
/// Encodes HTML, and spells out invisible characters. Every value on every page passes through it, so no view has to remember that.
/// </summary>
internal sealed class VisibleHtmlEncoder : HtmlEncoder
{
    private readonly HtmlEncoder _html = Create(UnicodeRanges.All);

    public override int MaxOutputCharactersPerInputCharacter => _html.MaxOutputCharactersPerInputCharacter;

    public override bool WillEncode(int unicodeScalar) => IsSpelledOut(unicodeScalar) || _html.WillEncode(unicodeScalar);

    public override unsafe int FindFirstCharacterToEncode(char* text, int textLength)
    {
        for (var i = 0; i < textLength; i++)
        {
            if (char.IsSurrogate(text[i]) || WillEncode(text[i]))
            {
                return i;
            }
        }

        return -1;
    }

    public override unsafe bool TryEncodeUnicodeScalar(
        int unicodeScalar, char* buffer, int bufferLength, out int numberOfCharactersWritten) =>
        IsSpelledOut(unicodeScalar)
            ? new Span<char>(buffer, bufferLength).TryWrite($"{SafeText.Spell(new Rune(unicodeScalar))}", out numberOfCharactersWritten)
            : _html.TryEncodeUnicodeScalar(unicodeScalar, buffer, bufferLength, out numberOfCharactersWritten);

    // In HTML, tabs and line breaks are ordinary spaces.
    private static bool IsSpelledOut(int scalar) => scalar is not ('\t' or '\r' or '\n') && SafeText.IsInvisible(new Rune(scalar));
}

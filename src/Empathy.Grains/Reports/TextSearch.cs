using System.Text.RegularExpressions;

namespace Empathy.Grains;

/// <summary>The name and contact that are known for a source, or else for an address, in one text. Null if there are none.</summary>
internal delegate string? NameLookup(string text, bool isSource);

/// <summary>
/// What one search box means: an id, an address, a prefix, an AS, or part of a name. It looks at suspects, destinations and sources.
/// </summary>
internal sealed partial class TextSearch
{
    private readonly string _text;
    private readonly NameLookup? _names;
    private readonly Func<Address, bool>? _isInNetwork;

    // The same few addresses and sources come up in report after report.
    private readonly Dictionary<(string Text, bool IsSource), bool> _answers = [];

    /// <exception cref="ArgumentException">
    /// The text is a malformed prefix, or an AS number while there is no address-to-AS table.
    /// </exception>
    public TextSearch(string text, AddressTestParser parser, NameLookup? names)
    {
        _text = text.Trim();
        _names = names;
        _isInNetwork = Prefix.TryParse(_text, out _) || Network().IsMatch(_text) ? parser(_text) : null;
    }

    public bool Matches(ReportSummary report) =>
        report.Id == _text
        || report.Head.Addresses.Any(MatchesAddress)
        || report.TestTargets(MatchesAddress).Contains(true)
        || report.Sources.Any(source => MatchesSource(Address.OfSource(source)));

    public bool MatchesAddress(Address address) => _isInNetwork?.Invoke(address) ?? MatchesText(address.Text, isSource: false);

    public bool MatchesSource(Address source) => source.Text == _text || (_isInNetwork?.Invoke(source) ?? MatchesText(source.Text, isSource: true));

    [GeneratedRegex(@"^(AS[0-9]+|[0-9a-f]*[.:][0-9a-f.:]*/[0-9]*)$", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex Network();

    private bool MatchesText(string text, bool isSource)
    {
        if (!_answers.TryGetValue((text, isSource), out var matches))
        {
            // A bare number is the id of a probe, and not a piece of every address that has those digits.
            var isPart = _text.All(char.IsAsciiDigit) ? text == _text : text.Contains(_text, StringComparison.OrdinalIgnoreCase);
            matches = isPart || _names?.Invoke(text, isSource)?.Contains(_text, StringComparison.OrdinalIgnoreCase) == true;
            _answers[(text, isSource)] = matches;
        }

        return matches;
    }
}

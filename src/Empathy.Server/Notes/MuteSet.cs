namespace Empathy.Server;

/// <summary>Tells which mutes an incident falls under.</summary>
internal sealed class MuteSet(IEnumerable<MuteDocument> mutes, AddressTestParser parser)
{
    private readonly (MuteDocument Mute, Lazy<Func<ReportSummary, bool>> Matches)[] _mutes =
        [.. mutes.Select(mute => (mute, new Lazy<Func<ReportSummary, bool>>(() => Compile(mute, parser))))];

    public static MuteSet Empty { get; } = new([], ReportSearch.PrefixOrName);

    public bool IsEmpty => _mutes.Length == 0;

    /// <summary>
    /// Finds the mutes that have begun, match the incident and overlap the time when it was open. Returns the one that ends last.
    /// </summary>
    public MuteDocument? Find(ReportSummary summary, DateTime now)
    {
        var incident = (Incident)summary.Head;
        var openUntil = incident.OpenUntil();
        return _mutes
            .Where(entry => entry.Mute.From <= now && incident.Window.Start < entry.Mute.To && openUntil >= entry.Mute.From)
            .Where(entry => entry.Matches.Value(summary))
            .Select(entry => entry.Mute)
            .MaxBy(mute => mute.To);
    }

    /// <summary>
    /// A source or destination condition matches only an incident that is confined to it. Planned work at one site must not hide a wider
    /// incident that also affects that site.
    /// </summary>
    private static Func<ReportSummary, bool> Compile(MuteDocument mute, AddressTestParser parser)
    {
        try
        {
            var isSuspect = mute.Involving is null ? null : parser(mute.Involving);
            var isDestination = mute.Destination is null ? null : parser(mute.Destination);
            return summary => (mute.Source is null || summary.LocalSource == mute.Source)
                && (isSuspect is null || summary.Head.Addresses.Any(isSuspect))
                && (isDestination is null || (summary.Destinations.Count > 0 && !summary.TestTargets(isDestination).Contains(false)));
        }
        catch (ArgumentException)
        {
            // The mute names an AS, but the server no longer has an AS table. Match nothing, because an extra alert is safer than a missed
            // one.
            return _ => false;
        }
    }
}

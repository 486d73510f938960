namespace Empathy.Core;

/// <summary>Chooses reports by time and by address.</summary>
internal sealed record ReportFilter
{
    /// <summary>Keeps what ends after this time.</summary>
    public DateTime? From { get; init; }

    /// <summary>Keeps what starts at or before this time.</summary>
    public DateTime? To { get; init; }

    /// <summary>Keeps what has an address that passes one of these tests. No test keeps everything.</summary>
    public IReadOnlyList<Func<Address, bool>> Involving { get; init; } = [];

    /// <summary>True when a report or transition with this window and these addresses is kept.</summary>
    public bool Keeps(Window window, IEnumerable<Address> addresses) =>
        !(window.End <= From) && !(window.Start > To)
        && (Involving.Count == 0 || addresses.Any(address => Involving.Any(test => test(address))));
}

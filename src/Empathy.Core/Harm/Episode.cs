namespace Empathy.Core;

/// <summary>
/// One pair's harm, which its own history proves. It is emitted again while its figures grow, for up to <see cref="Robust.StreakLimit"/>
/// after the proof, and each version replaces the one with the same <see cref="Key"/>. Its end is a <see cref="Relief"/>.
/// </summary>
/// <param name="Signal">What hurts the pair.</param>
/// <param name="Transition">From the last normal traceroute to the first bad one.</param>
/// <param name="ProvenAt">
/// When the evidence was enough. Episodes are grouped in this order, since their starts can be days earlier. It is
/// <see cref="DateTime.MaxValue"/> for a gap that is usual for the pair, which only counts toward the silence of its source.
/// </param>
/// <param name="Round">The usual time between two of the pair's traceroutes.</param>
internal sealed record Episode(Signal Signal, Transition Transition, DateTime ProvenAt, TimeSpan Round)
{
    /// <summary>How many short episodes it took to prove it.</summary>
    public int Bounces { get; init; } = 1;

    /// <summary>When the first of several <see cref="Bounces"/> began.</summary>
    public Window? FirstBegan { get; init; }

    /// <summary>True if it is proven only if other pairs have it too. The pair's own proof comes as another episode.</summary>
    public bool NeedsCompany { get; init; }

    /// <summary>True if the pair had the same harm until a few rounds earlier.</summary>
    public bool IsRelapse { get; init; }

    /// <summary>True for the outage of a pair that was losing probes.</summary>
    public bool FollowsLoss { get; init; }

    /// <summary>For a gap: the pair's next traceroute, or when it was forgotten. <see cref="DateTime.MaxValue"/> while it lasts.</summary>
    public DateTime Until { get; init; }

    public (Signal, DateTime, bool) Key => (Signal, Transition.Window.End, NeedsCompany);

    public bool IsProven => ProvenAt != DateTime.MaxValue;

    /// <summary>True if a report from this time on can depend on it.</summary>
    public bool IsNeededFrom(DateTime keepFrom) => Until >= keepFrom || (IsProven && ProvenAt >= keepFrom);

    /// <summary>The last version of each of one pair's episodes.</summary>
    public static Episode[] LastVersions(List<Episode> episodes) => [.. Enumerable.Reverse(episodes).DistinctBy(episode => episode.Key)];
}

/// <summary>The end of one pair's trouble.</summary>
/// <param name="Signal">Which trouble.</param>
/// <param name="At">The first traceroute that was normal again.</param>
/// <param name="KnownAt">When that was clear. It is final once this time is.</param>
/// <param name="IsUnseen">True if the pair was never seen to be normal: it is no longer measured, or its trouble has become its normal state.</param>
internal readonly record struct Relief(Signal Signal, DateTime At, DateTime KnownAt, bool IsUnseen = false)
{
    /// <summary>Ends every trouble of a pair but its silence.</summary>
    public static Relief Gone(DateTime time) => new(Signal.Move, time, time, IsUnseen: true);

    /// <summary>The one that was known first.</summary>
    public static Relief? First(IEnumerable<Relief?> reliefs) =>
        reliefs.Where(relief => relief is not null).MinBy(relief => (relief!.Value.KnownAt, relief.Value.IsUnseen));
}

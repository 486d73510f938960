namespace Empathy.Core;

/// <summary>Harm that began at once for some pairs: one pair's proven episode, what a crowd shows, or a source's silence.</summary>
/// <param name="Id">The id of the incident that it leads to, if it is the first there.</param>
/// <param name="Signal">What hurts the pairs.</param>
/// <param name="Time">When it is grouped, and when pairs are counted for it.</param>
/// <param name="Window">When it began.</param>
/// <param name="Round">The usual time between two traceroutes of its pairs.</param>
/// <param name="Transitions">One for each pair.</param>
internal sealed record Occurrence(string Id, Signal Signal, DateTime Time, Window Window, TimeSpan Round, IReadOnlyList<Transition> Transitions)
{
    /// <summary>Null if it is what a crowd shows.</summary>
    public Episode? Proof { get; init; }

    /// <summary>
    /// True if it can share a cause with others that have no address in common with it: for a silence in a round in which
    /// <see cref="HarmRules.Several"/> sources stopped, and for the outage of a lossy pair, whose paths end anywhere.
    /// </summary>
    public bool IsOneOfMany { get; init; }

    /// <summary>For an outage: about how many pairs have it, also of those that prove it a little later.</summary>
    public int Company { get; init; } = Transitions.Count;

    /// <summary>The events that are reported for it apart from its incident.</summary>
    public IReadOnlyList<string> Events { get; init; } = [];

    /// <summary>
    /// The addresses at which more than half of its pairs look for harm to join. Those are their <see cref="KeysOf"/> and, since delay and
    /// loss can show some hops late, for these their whole paths.
    /// </summary>
    public Address[] Keys => field ??=
    [
        .. Transitions.SelectMany(t => t.Degradation is null ? KeysOf(t, Signal) : KeysOf(t, Signal).Union(t.After.Addresses()))
            .CountBy(key => key).Where(key => 2 * key.Value > Transitions.Count).Select(key => key.Key),
    ];

    /// <summary>Where most of its pairs have their trouble begin.</summary>
    public Address Place => field ??=
        Transitions.CountBy(t => PlaceOf(t, Signal)).OrderByDescending(place => place.Value).ThenBy(place => place.Key).First().Key;

    public static Occurrence Of(Episode episode)
    {
        var transition = episode.Transition;
        return new Occurrence(IdOf(transition.Pair.Tracked.Hash, transition.Window, episode.Signal), episode.Signal, episode.ProvenAt, transition.Window, episode.Round, [transition])
        {
            Proof = episode,
            IsOneOfMany = episode.FollowsLoss,
        };
    }

    /// <summary>What a change shows of these of its transitions.</summary>
    public static Occurrence Of(Change change, Signal signal, Transition[] hurt) =>
        new(change.Id, signal, change.Window.Middle, change.Estimate, Candidate.RoundOf([.. hurt]), hurt)
        {
            Events = signal == Signal.Reach ? [.. change.Events.Select(inferred => inferred.Id)] : [],
        };

    public static string IdOf(ulong hash, Window began, Signal signal) =>
        $"i{StableHash.Combine(StableHash.Combine(hash, (ulong)began.End.Ticks), (ulong)signal):x16}";

    /// <summary>
    /// The addresses at which one pair's harm has empathy with another's: its destination, and what it lost and where it now ends, or else
    /// the hops around its onset.
    /// </summary>
    public static IEnumerable<Address> KeysOf(Transition transition, Signal signal)
    {
        IEnumerable<Address> keys = signal switch
        {
            Signal.Silence => [transition.Pair.Origin],
            Signal.Reach => [.. transition.Pre, LastHopOf(transition) ?? transition.Pair.Origin, transition.Pair.Tracked.Target],
            _ => [.. transition.Post, transition.Pair.Tracked.Target],
        };
        return keys.Distinct();
    }

    /// <summary>The key at which an occurrence that <see cref="IsOneOfMany"/> finds the others.</summary>
    public static Address SideOf(Transition transition, Signal signal) => signal == Signal.Silence ? Census.Mesh : Census.OfSource(transition.Pair);

    public static Address? LastHopOf(Transition transition) => transition.After.Length > 0 ? transition.After[transition.After.Length - 1].Address : null;

    private static Address PlaceOf(Transition transition, Signal signal)
    {
        var place = signal == Signal.Reach ? transition.Pre.FirstOrDefault() : transition.Degradation?.Onset;
        var isDestination = place is null || place == transition.Pair.Target;
        return signal == Signal.Silence ? transition.Pair.Origin : isDestination ? transition.Pair.Tracked.Target : place!;
    }
}

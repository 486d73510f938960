namespace Empathy.Core;

/// <summary>
/// The occurrences of harm that are one incident, for as long as more can join. One that is part of a <see cref="CorrelationState"/> is
/// frozen, and only a <see cref="Copy"/> of it can change.
/// </summary>
internal sealed class HarmGroup
{
    private const int MostDaysApart = 3;

    private Dictionary<Pair, Transition> _members = [];
    private Dictionary<Address, int> _keys = [];

    public required string Id { get; init; }

    public required Signal Signal { get; init; }

    /// <summary>The time of its first occurrence.</summary>
    public required DateTime CountedAt { get; init; }

    public required TimeSpan Round { get; init; }

    /// <summary>When it began, by its first occurrence.</summary>
    public required Window Window { get; set; }

    /// <summary>True if a crowd gave the <see cref="Window"/>, or it has come again. Otherwise each further pair can narrow that.</summary>
    public bool HasFinalWindow { get; set; }

    /// <summary>When it began the last time, if it has come again.</summary>
    public Window? LastBegan { get; set; }

    public int Changes { get; set; } = 1;

    public bool IsDaily { get; set; }

    /// <summary>True if one of its pairs proves it alone or, for an outage, if enough have it together.</summary>
    public bool IsProven { get; set; }

    /// <summary>For a silence: true if paths toward the source fail too.</summary>
    public bool IsCutOff { get; set; }

    /// <summary>Null until it is enough for a report.</summary>
    public int? Repeats { get; set; }

    /// <summary>The latest time at which another occurrence can join.</summary>
    public DateTime OpenUntil { get; set; }

    public List<string> Events { get; private set; } = [];

    /// <summary>For its suspects and its <see cref="Census"/>: how many pairs crossed each.</summary>
    public Dictionary<Address, Crossings> Counts { get; private set; } = [];

    public bool IsFrozen { get; set; }

    /// <summary>Its report, once it has been described. A change clears it.</summary>
    public (Incident Incident, InferredEvent? OwnEvent)? Description { get; set; }

    /// <summary>For each pair, the transition with which it was hurt the last time.</summary>
    public IReadOnlyCollection<Transition> Members => _members.Values;

    public IEnumerable<Address> Keys => _keys.Keys.Append(Side);

    private Address Side => Occurrence.SideOf(_members.Values.First(), Signal);

    private Window Onset => LastBegan ?? Window;

    public bool HasKey(Address key) => _keys.ContainsKey(key);

    public HarmGroup Copy()
    {
        var copy = (HarmGroup)MemberwiseClone();
        copy._members = new(_members);
        copy._keys = new(_keys);
        copy.Events = [.. Events];
        copy.Counts = new(Counts);
        copy.IsFrozen = false;
        copy.Description = null;
        return copy;
    }

    /// <summary>True if the occurrence is more of this harm, or the same harm again.</summary>
    public bool Takes(Occurrence next)
    {
        if (next.Time > OpenUntil || Changes >= Robust.MaxFlaps)
        {
            return false;
        }

        // A crowd is spread over the interfaces of a router, or the two directions of a link.
        var least = _members.Count * (_members.Count > HarmRules.ManyPairs ? Robust.SharedPart : 0.5);
        var isSamePlace = Array.Exists(next.Keys, key => _keys.GetValueOrDefault(key) > least)
            || (next.IsOneOfMany && Occurrence.SideOf(next.Transitions[0], Signal) == Side);
        return BeganWith(next) ? isSamePlace || SharesMostPairs(next) : ComesAgainAs(next);
    }

    public bool BeganWith(Occurrence next) => BeganWithin(next.Window, HarmRules.RoundsTogether(Signal), next.Round);

    public bool BeganWithin(Window other, int rounds, TimeSpan otherRound) => Onset.Widen(Sequences.Max(Round, otherRound) * rounds).Overlaps(other);

    public void Add(Occurrence next)
    {
        if (_members.Count > 0 && IsNewOccurrence(next))
        {
            Window = NarrowedWindow();
            HasFinalWindow = true;
            IsDaily = IsAtSameTimeOfDay(next) && (Changes == 1 || IsDaily);
            LastBegan = next.Window;
            Changes++;
        }

        // In a larger group, one pair's earlier misses are more likely strays.
        if (next.Proof is { FirstBegan: { } first } series && Changes == 1 && _members.Count < HarmRules.Several)
        {
            (Window, LastBegan, Changes, HasFinalWindow) = (first, next.Window, series.Bounces, true);
        }

        Events.AddRange(next.Events);
        var wait = Sequences.Max(Round * (2 * HarmRules.SeriesRounds), Signal is Signal.Delay or Signal.Loss ? TimeSpan.FromDays(MostDaysApart) + HarmRules.SameTimeOfDay : default);
        OpenUntil = Sequences.Max(OpenUntil, next.Time + wait);
        foreach (var transition in next.Transitions)
        {
            Add(transition);
        }

        var hasCompany = Signal == Signal.Reach && (next.Proof is null || _members.Count >= HarmRules.Several);
        IsProven = IsProven || next.Proof is { NeedsCompany: false } || hasCompany;
    }

    /// <summary>Adds a pair, or takes its later transition in place of its earlier one.</summary>
    public void Add(Transition transition)
    {
        Description = null;
        if (_members.TryGetValue(transition.Pair.Tracked, out var earlier))
        {
            // Of one outage, a crowd's transition has all that the pair lost, where its own episode has only what it is sure of.
            var isOfCrowd = Signal == Signal.Reach && _members.Count > HarmRules.ManyPairs;
            if (earlier.Window.End > transition.Window.End || (isOfCrowd && earlier.Window.End == transition.Window.End))
            {
                return;
            }

            Count(earlier, -1);
        }

        _members[transition.Pair.Tracked] = transition;
        Count(transition, 1);
    }

    /// <summary>The time at which the most of its pairs were between normal and hurt. Unsynchronised probes narrow it.</summary>
    public Window NarrowedWindow()
    {
        if (HasFinalWindow)
        {
            return Window;
        }

        var steps = Members.SelectMany(member => new[] { (Time: member.Window.Start, Step: 1), (Time: member.Window.End, Step: -1) }).Order().ToArray();
        var (active, most, narrowed) = (0, 0, Window);
        for (var i = 0; i < steps.Length - 1; i++)
        {
            active += steps[i].Step;
            if (active > most)
            {
                (most, narrowed) = (active, new Window(steps[i].Time, steps[i + 1].Time));
            }
        }

        // Loss can go unseen for a round or two by luck.
        return Signal == Signal.Loss ? narrowed with { Start = narrowed.Start - (Round * HarmRules.RoundsTogether(Signal.Reach)) } : narrowed;
    }

    private void Count(Transition transition, int weight)
    {
        foreach (var key in Occurrence.KeysOf(transition, Signal))
        {
            _keys[key] = _keys.GetValueOrDefault(key) + weight;
        }
    }

    private bool HasMostPairsOf(Occurrence next) => 2 * PairsInCommon(next) > next.Transitions.Count;

    private bool SharesMostPairs(Occurrence next) => 2 * PairsInCommon(next) > Math.Min(next.Transitions.Count, _members.Count);

    private int PairsInCommon(Occurrence next) => next.Transitions.Count(t => _members.ContainsKey(t.Pair.Tracked));

    private bool ComesAgainAs(Occurrence next)
    {
        var isSoon = next.Proof is { IsRelapse: true } || BeganWithin(next.Window, HarmRules.RoundsUntilAnother(Signal), next.Round);
        var isSamePlace = 2 * _keys.GetValueOrDefault(next.Place) > _members.Count;
        return Signal switch
        {
            // The source has reported in between, and its silences count as repeats.
            Signal.Silence => false,
            Signal.Reach => isSoon && IsProven && next.Company >= Robust.SharedPart * _members.Count && !IsSecondLastingOutage(next)
                && (HasMostPairsOf(next) ? isSamePlace || IsCutAlike(next) : isSamePlace && next.Proof?.Bounces > 1),
            _ => (isSamePlace || (next.Transitions[0].Degradation!.Onset is null && HasMostPairsOf(next))) && (isSoon || IsAtSameTimeOfDay(next)),
        };
    }

    /// <summary>A link that fails twice deserves two reports. Further failures join the second.</summary>
    private bool IsSecondLastingOutage(Occurrence next)
    {
        static bool IsAnew(IReadOnlyCollection<Transition> lost) => 2 * lost.Count(transition => transition.Reach == ReachChange.LostAnew) > lost.Count;

        return Changes == 1 && IsAnew(next.Transitions) && !IsAnew(Members);
    }

    /// <summary>A line that drops can get another gateway each time. It is known by its many pairs, or by where they end.</summary>
    private bool IsCutAlike(Occurrence next)
    {
        var first = next.Transitions[0];
        var endsAlike = _keys.GetValueOrDefault(Occurrence.LastHopOf(first) ?? first.Pair.Origin) == _members.Count;
        return 2 * next.Transitions.Count > _members.Count && Report.IsOfOneSource(next.Transitions) && (endsAlike || next.Transitions.Count > HarmRules.ManyPairs);
    }

    /// <summary>True if the pairs were normal in between. Delay and loss come and go within one occurrence, so they need a longer pause.</summary>
    private bool IsNewOccurrence(Occurrence next)
    {
        bool WasNormalSince(Transition t) => _members.TryGetValue(t.Pair.Tracked, out var earlier) && earlier.Window.End < t.Window.Start;

        var isAgain = 2 * next.Transitions.Count(WasNormalSince) > next.Transitions.Count;
        return next.Window.Start > Onset.End && isAgain && (Signal == Signal.Reach || !BeganWith(next));
    }

    private bool IsAtSameTimeOfDay(Occurrence next)
    {
        var apart = next.Window.Middle - Onset.Middle;
        var days = Math.Round(apart.TotalDays);
        return Signal != Signal.Reach && days is >= 1 and <= MostDaysApart && (apart - TimeSpan.FromDays(days)).Duration() <= HarmRules.SameTimeOfDay;
    }
}

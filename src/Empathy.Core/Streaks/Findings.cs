namespace Empathy.Core;

/// <summary>
/// A run of one pair's traceroutes that is evidence of a lasting change at an address. It is emitted again as it grows, and each
/// version replaces the one with the same <see cref="Key"/>. It depends on no traceroute more than
/// <see cref="Robust.StreakLimit"/> after its window.
/// </summary>
/// <param name="Address">The address at which the change shows.</param>
/// <param name="Signal">The kind of change.</param>
/// <param name="Window">The window of the transition with which it began. No longer than <see cref="Robust.StreakLimit"/>.</param>
/// <param name="Strength">The strength of the evidence. The default value withdraws the streak.</param>
internal readonly record struct Streak(ExtendedAddress Address, Signal Signal, Window Window, Strength Strength)
{
    public (ExtendedAddress, Signal, DateTime) Key => (Address, Signal, Window.End);

    public MoveEdit ToEdit(long pair) =>
        new(new Move(pair, Window, 0, false) { Signal = Signal, Strength = Strength }, Address.Side, IsPresent: Strength != default);
}

/// <summary>The output of a <see cref="PairTracker"/>. Each list is in the order in which its items were found.</summary>
internal sealed class Findings
{
    /// <summary>Each transition is emitted once. Some are not changes: see <see cref="Transition.IsChange"/>.</summary>
    public List<Transition> Transitions { get; } = [];

    /// <summary>
    /// The ends of the changes that have become <see cref="Transition.Followed"/>. That is known only some rounds after a change was emitted.
    /// </summary>
    public List<DateTime> Followed { get; } = [];

    public List<Streak> Streaks { get; } = [];

    /// <summary>The transitions behind the streaks of delay and loss. Each replaces the one with the same signal and end.</summary>
    public List<Transition> Degradations { get; } = [];

    public List<Episode> Episodes { get; } = [];

    public List<Relief> Reliefs { get; } = [];

    /// <summary>True when there is any streak, degradation, episode or relief.</summary>
    public bool HasEvidence => Streaks.Count + Degradations.Count + Episodes.Count + Reliefs.Count > 0;

    /// <summary>True if one of the <see cref="Transitions"/> is a change that is listed in <see cref="Followed"/>.</summary>
    public bool IsFollowed(Transition transition) => transition.IsChange && Followed.BinarySearch(transition.Window.End) >= 0;

    /// <summary>
    /// Marks the changes in <see cref="Transitions"/> that have been followed. Only those of earlier findings then stay in <see cref="Followed"/>.
    /// </summary>
    public void MarkFollowedTransitions()
    {
        var marked = 0;
        for (var i = 0; i < Transitions.Count; i++)
        {
            if (IsFollowed(Transitions[i]))
            {
                Transitions[i] = Transitions[i] with { Followed = true };
                marked++;
            }
        }

        // The list is in time order, so the marks of earlier findings come first.
        Followed.RemoveRange(Followed.Count - marked, marked);
    }

    public void Clear()
    {
        Transitions.Clear();
        Followed.Clear();
        ClearEvidence();
    }

    public void ClearEvidence()
    {
        Streaks.Clear();
        Degradations.Clear();
        Episodes.Clear();
        Reliefs.Clear();
    }
}

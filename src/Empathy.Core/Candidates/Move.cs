namespace Empathy.Core;

/// <summary>Identifies a transition. For each signal, a pair has at most one transition that ends at a given time.</summary>
/// <param name="Pair">As <see cref="Move.Pair"/>.</param>
/// <param name="End">The end of its window.</param>
/// <param name="Signal">A change of path, a delay or a loss.</param>
internal readonly record struct TransitionKey(long Pair, DateTime End, Signal Signal = Signal.Move);

/// <summary>The part of a transition that phase 2 needs. It has no reference fields.</summary>
/// <param name="Pair">A number that stands for the pair, given by whoever holds the transitions.</param>
/// <param name="Window">When it is active.</param>
/// <param name="RoundsBefore">As <see cref="Transition.RoundsBefore"/>.</param>
/// <param name="Followed">As <see cref="Transition.Followed"/>.</param>
internal readonly record struct Move(long Pair, Window Window, byte RoundsBefore, bool Followed)
{
    /// <summary>Where to find the whole transition, if the move's <see cref="TransitionList"/> can supply it.</summary>
    public int Index { get; init; }

    /// <summary>With any signal other than <see cref="Signal.Move"/>, this move represents a <see cref="Streak"/>.</summary>
    public Signal Signal { get; init; }

    /// <summary>The streak's strength.</summary>
    public Strength Strength { get; init; }

    public TransitionKey Key => new(Pair, Window.End, Signal.OfTransition());

    public static Move Of(long pair, Transition transition) => new(pair, transition.Window, transition.RoundsBefore, transition.Followed);
}

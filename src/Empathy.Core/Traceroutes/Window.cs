namespace Empathy.Core;

/// <summary>A span of time that holds its start but not its end.</summary>
/// <param name="Start">The first instant, in UTC.</param>
/// <param name="End">The first instant after it, in UTC.</param>
public readonly record struct Window(DateTime Start, DateTime End)
{
    /// <summary>From start to end.</summary>
    public TimeSpan Duration => End - Start;

    /// <summary>Halfway from start to end.</summary>
    internal DateTime Middle => Start.AddTicks(Duration.Ticks / 2);

    /// <summary>True when the window holds the instant.</summary>
    public bool Contains(DateTime time) => Start <= time && time < End;

    /// <summary>True when the two share an instant.</summary>
    public bool Overlaps(Window other) => Start < other.End && other.Start < End;

    internal Window Widen(TimeSpan slack) => new(Start - slack, End + slack);
}

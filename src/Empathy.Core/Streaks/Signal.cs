namespace Empathy.Core;

/// <summary>The kind of evidence that a pair gives about an address.</summary>
internal enum Signal : byte
{
    /// <summary>
    /// The pair left or joined the address. Many such moves at once are called the crowd. The paper uses only this signal.
    /// </summary>
    Move,

    /// <summary>The pair has stayed away from the address, or at it, for longer than its history explains.</summary>
    Lasting,

    /// <summary>The pair's round-trip times are longer from the address on.</summary>
    Delay,

    /// <summary>The pair loses probes from the address on.</summary>
    Loss,

    /// <summary>The pair's traceroutes fall short. Addresses do not get this signal, since they see the pair leave.</summary>
    Reach,

    /// <summary>The pair has no traceroutes. Addresses do not get this signal.</summary>
    Silence,
}

/// <summary>Converts between signals and the kinds of incident that they lead to.</summary>
internal static class Signals
{
    /// <summary>Null for the signals that are about paths.</summary>
    public static IncidentKind? Degradation(this Signal signal) => signal switch
    {
        Signal.Delay => IncidentKind.Slowdown,
        Signal.Loss => IncidentKind.Loss,
        _ => null,
    };

    /// <summary>For a signal of harm: the kind of its incidents.</summary>
    public static IncidentKind Kind(this Signal signal) => signal.Degradation() ?? (signal == Signal.Silence ? IncidentKind.Silence : IncidentKind.Outage);

    /// <summary>The signal of the transition that a move of this signal stands for.</summary>
    public static Signal OfTransition(this Signal signal) => signal == Signal.Lasting ? Signal.Move : signal;

    public static Signal ToSignal(this IncidentKind kind) => kind switch
    {
        IncidentKind.Slowdown => Signal.Delay,
        IncidentKind.Loss => Signal.Loss,
        IncidentKind.Outage => Signal.Reach,
        IncidentKind.Silence => Signal.Silence,
        _ => Signal.Move,
    };
}

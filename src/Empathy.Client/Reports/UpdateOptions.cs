namespace Empathy.Client;

/// <summary>Has no effect: every subscriber gets every update.</summary>
public sealed record UpdateOptions
{
    /// <summary>Has no effect: every kind is sent.</summary>
    public bool AllKinds { get; init; }

    /// <summary>Has no effect: a final incident is sent again whenever its <see cref="Incident.Over"/> changes.</summary>
    public bool Amendments { get; init; }
}

namespace Empathy.Server;

/// <summary>The state of one incident's alert, and the last notice about it.</summary>
internal sealed class IncidentAlert
{
    /// <summary>The last notice, but with the incident's latest figures.</summary>
    public required Notice Latest { get; set; }

    /// <summary>The id that the incident has now. It changes as the incident grows or is merged.</summary>
    public required string IncidentId { get; set; }

    /// <summary>The incident's description, without an outcome such as "Restored after 5 min".</summary>
    public string Description { get; set; } = "";

    public IncidentKind Kind { get; set; }

    /// <summary>As <see cref="Incident.StillAffected"/>.</summary>
    public int? StillAffected { get; set; }

    /// <summary>True from when an outage is seen to have come again after its alert was restored, until the next notice.</summary>
    public bool HasComeAgain { get; set; }

    /// <summary>For flapping: when it counts as over if there is no further change.</summary>
    public DateTime? CalmAt { get; set; }

    public bool IsGone { get; set; }

    /// <summary>The end of the incident's window. For a recurring incident, the end of the window in which it last began.</summary>
    public DateTime End { get; set; }

    /// <summary>True when the incident's pairs are back to normal.</summary>
    public bool IsOver { get; set; }

    /// <summary>The recovery that closed the alert. It is set only in state that release 0.1.0 stored.</summary>
    public string? RecoveryId { get; set; }

    /// <summary>How many seconds the incident lasted.</summary>
    public long? Duration { get; set; }

    /// <summary>For a slowdown or loss that came again: how often it has begun.</summary>
    public int? Occurrences { get; set; }

    /// <summary>
    /// The occurrence at which the receiver was told that the incident recurs. Later occurrences do not reopen the alert.
    /// </summary>
    public int? RecurrenceToldAt { get; set; }

    /// <summary>The end of the mute that is holding the alert back. The alert does not open before then.</summary>
    public DateTime? MutedUntil { get; set; }

    /// <summary>True once a mute has matched. If the incident then ends before it was announced, no notice is ever sent.</summary>
    public bool WasMuted { get; set; }
}

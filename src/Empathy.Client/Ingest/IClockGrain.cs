namespace Empathy.Client;

/// <summary>Keeps the cluster's clock: the event-time watermark that the traceroutes have reached. There is one, with key 0.</summary>
[Alias("empathy.clock")]
internal interface IClockGrain : IGrainWithIntegerKey
{
    /// <summary>Reports the time spans of a batch that has been stored completely, and its number of rejected records.</summary>
    [Alias("hear")]
    Task<ClockReading> Observe([Immutable] SourceSpan[] spans, long rejected);

    [Alias("read")]
    Task<ClockReading> Read();

    /// <summary>Advances the clock to the last traceroute that follows on without a jump, and returns that time.</summary>
    [Alias("flush")]
    Task<DateTime> Flush([Immutable] SourceSpan[] spans);

    /// <summary>The sources that are at least this far behind the clock, the longest silent first.</summary>
    [Alias("silent")]
    Task<SilentSource[]> Silent(TimeSpan behind, int limit);
}

/// <summary>The cluster's clock, and the other values that a sender needs.</summary>
[GenerateSerializer, Immutable, Alias("empathy.clock-reading")]
internal sealed record ClockReading(
    [property: Id(0)] DateTime? Clock,
    [property: Id(1)] DateTime LateBefore,
    [property: Id(2)] int Partitions,
    [property: Id(3)] int Sources,
    [property: Id(4)] long Rejected,
    [property: Id(5)] DateTime? LastReceived)
{
    /// <summary>A gap between traceroutes that is longer than this counts as a jump in time.</summary>
    [Id(6)]
    public TimeSpan LongestPause { get; init; }

    /// <summary>The clock's value before its latest jump.</summary>
    [Id(7)]
    public DateTime? JumpedFrom { get; init; }

    /// <summary>The clock's value after that jump.</summary>
    [Id(8)]
    public DateTime? JumpedTo { get; init; }

    /// <summary>How many sources have jumped ahead without the clock following them.</summary>
    [Id(9)]
    public int SourcesAhead { get; init; }

    /// <summary>Traceroutes before this time are past their retention.</summary>
    [Id(10)]
    public DateTime TraceroutesExpireBefore { get; init; }

    /// <summary>Final reports that end before this time are past their retention.</summary>
    [Id(11)]
    public DateTime ReportsExpireBefore { get; init; }

    /// <summary>The latest time that any source has reached without a jump.</summary>
    [Id(12)]
    public DateTime Front { get; init; }
}

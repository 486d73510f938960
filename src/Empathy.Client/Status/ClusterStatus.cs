namespace Empathy.Client;

/// <summary>The status of a cluster. Counts run from the creation of its store.</summary>
[GenerateSerializer, Immutable, Alias("empathy.status")]
public sealed record ClusterStatus
{
    /// <summary>Traceroutes that were analysed, one per pair and instant.</summary>
    [Id(0)]
    public long Traceroutes { get; init; }

    /// <summary>Traceroutes that were stored, but came too late to be analysed.</summary>
    [Id(1)]
    public long Late { get; init; }

    /// <summary>Records that were not stored: unreadable, dated in the future, or of a new pair for which there was no memory.</summary>
    [Id(2)]
    public long Rejected { get; init; }

    /// <summary>Pairs that are being tracked.</summary>
    [Id(3)]
    public long Pairs { get; init; }

    /// <summary>Sources that have sent traceroutes recently.</summary>
    [Id(4)]
    public int Sources { get; init; }

    /// <summary>Changes of path.</summary>
    [Id(5)]
    public long Transitions { get; init; }

    /// <summary>Events that are listed.</summary>
    [Id(6)]
    public int Events { get; init; }

    /// <summary>Incidents that are listed, provisional ones included.</summary>
    [Id(7)]
    public int Incidents { get; init; }

    /// <summary>Those of <see cref="Incidents"/> that can still change.</summary>
    [Id(8)]
    public int ProvisionalIncidents { get; init; }

    /// <summary>The revision of the latest <see cref="IncidentUpdate"/>.</summary>
    [Id(9)]
    public long Revision { get; init; }

    /// <summary>The time that most sources have reached.</summary>
    [Id(10)]
    public DateTime? Clock { get; init; }

    /// <summary>A traceroute before this time is late.</summary>
    [Id(11)]
    public DateTime? LateBefore { get; init; }

    /// <summary>The results before this time are final.</summary>
    [Id(12)]
    public DateTime? FinalBefore { get; init; }

    /// <summary>The real time at which traceroutes last came.</summary>
    [Id(13)]
    public DateTime? LastReceived { get; init; }

    /// <summary>The longest delay, in seconds, between storing a traceroute and showing its effect in the results.</summary>
    [Id(14)]
    public double LagSeconds { get; init; }

    /// <summary>Traceroutes per second over the last minute.</summary>
    [Id(15)]
    public double IngestRate { get; init; }

    /// <summary>The analysis method.</summary>
    [Id(16)]
    public Method Method { get; init; }

    /// <summary>Only an impact above this is reported. With <see cref="AutoThreshold"/>, a small mesh needs less.</summary>
    [Id(17)]
    public int Threshold { get; init; }

    /// <summary>The active silos.</summary>
    [Id(18)]
    public IReadOnlyList<SiloLoad> Silos { get; init; } = [];

    /// <summary>The clock's value before it last jumped across a gap without traceroutes.</summary>
    [Id(19)]
    public DateTime? ClockJumpedFrom { get; init; }

    /// <summary>The clock's value after that jump.</summary>
    [Id(20)]
    public DateTime? ClockJumpedTo { get; init; }

    /// <summary>Sources whose time has jumped ahead, and which the clock has not followed.</summary>
    [Id(21)]
    public int SourcesAhead { get; init; }

    /// <summary>True when a silo's memory is nearly full, so that it stores only the traceroutes of pairs that it knows.</summary>
    [Id(22)]
    public bool RefusesNewPairs { get; init; }

    /// <summary>True when a silo's memory is full, so that it stores no traceroutes at all.</summary>
    [Id(23)]
    public bool RefusesAllTraceroutes { get; init; }

    /// <summary>Why the analysis has stopped, or null while it runs.</summary>
    [Id(24)]
    public string? Failure { get; init; }

    /// <summary>About how much of a running reanalysis is done, from 0 to 100. Null when none runs.</summary>
    [Id(25)]
    public double? ReanalysisPercent { get; init; }

    /// <summary>The time of the last stored traceroute that a running reanalysis has processed.</summary>
    [Id(26)]
    public DateTime? ReanalysisReached { get; init; }

    /// <summary>True when the threshold is fitted to the mesh, as with <c>--threshold auto</c>.</summary>
    [Id(27)]
    public bool AutoThreshold { get; init; }

    /// <summary>Those of <see cref="Incidents"/> that are slowdowns or loss.</summary>
    [Id(28)]
    public int Degradations { get; init; }
}

/// <summary>One silo's share of the work.</summary>
/// <param name="Address">Its address and port.</param>
/// <param name="Partitions">The partitions that it runs.</param>
/// <param name="Pairs">The pairs in those partitions.</param>
/// <param name="Traceroutes">The traceroutes that those partitions have analysed.</param>
[GenerateSerializer, Immutable, Alias("empathy.silo-load")]
public sealed record SiloLoad(
    [property: Id(0)] string Address, [property: Id(1)] int Partitions, [property: Id(2)] long Pairs, [property: Id(3)] long Traceroutes);

/// <summary>A source that has stopped reporting.</summary>
/// <param name="Source">Its name.</param>
/// <param name="LastSeen">The time of its last traceroute.</param>
[GenerateSerializer, Immutable, Alias("empathy.silent-source")]
internal sealed record SilentSource([property: Id(0)] string Source, [property: Id(1)] DateTime LastSeen);

namespace Empathy.Formats;

/// <summary>Limits for reading, and defaults for what an input lacks.</summary>
public sealed record ReadOptions
{
    /// <summary>The source of records that name none.</summary>
    public string? Source { get; init; }

    /// <summary>The destination of records that name none.</summary>
    public string? Destination { get; init; }

    /// <summary>The time of records that have none, in UTC.</summary>
    public DateTime? Time { get; init; }

    /// <summary>The zone of times that name none.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>How to read a date such as 01/02/2024, where the input itself does not settle it.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>
    /// Returns the file's name, from which a source or time is inferred when nothing else gives one. Null for a pipe or a request.
    /// </summary>
    public Func<string?>? FileName { get; init; }

    /// <summary>Reading stops with <see cref="InputFault.Broken"/> after about this many bad records with no good one among them.</summary>
    public long MaxBadRecordsInARow { get; init; } = 100_000;

    /// <summary>A longer record is skipped.</summary>
    public int MaxRecordBytes { get; init; } = 16 << 20;

    /// <summary>Reading stops with <see cref="InputFault.TooLarge"/> once the input has unpacked to more than this.</summary>
    public long MaxUnpackedBytes { get; init; } = long.MaxValue;

    /// <summary>
    /// How many skipped JSON records of a batch get their own position and message. Further ones may repeat the previous entry, which is
    /// enough for counting. Without this limit, junk input could take a hundred times its size in memory.
    /// </summary>
    internal int DetailedSkipsPerBatch { get; init; } = int.MaxValue;

    /// <summary>Tracks the memory that the reading uses.</summary>
    internal IReadMeter? Meter { get; init; }

    /// <summary>
    /// Whether JSON records with equal pairs or paths get one object. That saves memory only for a caller who keeps the traceroutes.
    /// </summary>
    internal bool SharePairsAndPaths { get; init; } = true;
}

/// <summary>The order of day and month in a date that is all digits and ends with the year.</summary>
public enum DateOrder
{
    /// <summary>01/02/2024 is in February.</summary>
    DayFirst,

    /// <summary>01/02/2024 is in January.</summary>
    MonthFirst,
}

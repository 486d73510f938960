namespace Empathy.Formats;

/// <summary>Limits for reading, and what to use where an input lacks it.</summary>
public sealed record ReadOptions
{
    /// <summary>The source of records that name none.</summary>
    public string? Source { get; init; }

    /// <summary>The time of records that have none, in UTC.</summary>
    public DateTime? Time { get; init; }

    /// <summary>The zone of times that name none.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>A longer record is skipped.</summary>
    public int MaxRecordBytes { get; init; } = 16 << 20;

    /// <summary>Reading stops with <see cref="InputFault.TooLarge"/> once the input has unpacked to more than this.</summary>
    public long MaxUnpackedBytes { get; init; } = long.MaxValue;
}

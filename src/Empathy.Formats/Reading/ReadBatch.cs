namespace Empathy.Formats;

/// <summary>What one stretch of an input held, in the input's order.</summary>
/// <param name="Traceroutes">The traceroutes that were read.</param>
/// <param name="Skipped">The records that gave none.</param>
public sealed record ReadBatch(IReadOnlyList<Traceroute> Traceroutes, IReadOnlyList<SkippedRecord> Skipped);

/// <summary>A record that gave no traceroute.</summary>
/// <param name="Input">The name of the file.</param>
/// <param name="Line">The line on which the record starts, from 1. Zero in a binary file.</param>
/// <param name="Reason">The kind of fault, to count by.</param>
/// <param name="Detail">What exactly was wrong. It can quote the input.</param>
public sealed record SkippedRecord(string Input, long Line, SkipReason Reason, string Detail)
{
    /// <summary>The record's position in the unpacked input, where the line alone does not find it.</summary>
    public long? Offset { get; init; }

    /// <summary>"file:line: detail".</summary>
    public override string ToString() =>
        $"{Input}{(Line > 0 ? $":{Line}" : "")}{(Offset is null ? "" : $" (byte {Offset})")}: {Detail}";
}

/// <summary>Why a record was skipped.</summary>
/// <param name="Name">A few words, from a small set.</param>
/// <param name="IsBad">False when the record is sound but holds no path, such as a ping.</param>
public sealed record SkipReason(string Name, bool IsBad)
{
    /// <summary>The record breaks the syntax of its format.</summary>
    public static SkipReason Malformed { get; } = new("malformed", true);

    /// <summary>A field that is needed is missing or has an impossible value.</summary>
    public static SkipReason Invalid { get; } = new("invalid field", true);

    /// <summary>The record is of no known format.</summary>
    public static SkipReason Unknown { get; } = new("unknown format", true);

    /// <summary>The record is past a limit.</summary>
    public static SkipReason TooLarge { get; } = new("too large", true);

    /// <summary>The measurement could not be made, for example because the name did not resolve.</summary>
    public static SkipReason FailedMeasurement { get; } = new("failed measurement", false);

    /// <summary>The record is another type of measurement.</summary>
    public static SkipReason OtherType(string type)
    {
        ArgumentNullException.ThrowIfNull(type);
        var isWord = type.Length is > 0 and <= 16 && type.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or ' ');
        return new(isWord ? $"not a traceroute ({type})" : "not a traceroute", false);
    }
}

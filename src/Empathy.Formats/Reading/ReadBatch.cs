namespace Empathy.Formats;

/// <summary>The records read from one part of an input, in the input's order.</summary>
/// <param name="Traceroutes">The traceroutes that were read.</param>
/// <param name="Skipped">The records that gave none.</param>
public sealed record ReadBatch(IReadOnlyList<Traceroute> Traceroutes, IReadOnlyList<SkippedRecord> Skipped)
{
    /// <summary>What had to be inferred to read them. Each topic appears at most once per input.</summary>
    public IReadOnlyList<InputNote> Notes { get; init; } = [];

    /// <summary>Records that gave a traceroute without <see cref="Traceroute.Timings"/>, because their timings were invalid.</summary>
    public IReadOnlyList<SkippedRecord> SkippedTimings { get; init; } = [];

    /// <summary>The host names that the records gave beside addresses, by address.</summary>
    internal IReadOnlyDictionary<string, string> HostNames { get; init; } = System.Collections.ObjectModel.ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The lines of a backup that are no traceroutes.</summary>
    internal IReadOnlyList<System.Text.Json.JsonElement> BackupLines { get; init; } = [];
}

/// <summary>Something that an input did not say and that was inferred, such as a source taken from the file's name.</summary>
/// <param name="Input">The name of the file.</param>
/// <param name="Topic">A word or two, from a small set, to group notes by.</param>
/// <param name="Text">What was inferred, and the option that overrides it.</param>
public sealed record InputNote(string Input, string Topic, string Text)
{
    /// <summary>"file: text".</summary>
    public override string ToString() => $"{Input}: {Text}";
}

/// <summary>A record that gave no traceroute.</summary>
/// <param name="Input">The name of the file.</param>
/// <param name="Line">The line on which the record starts, from 1. Zero in a binary file.</param>
/// <param name="Reason">The kind of fault, to count by.</param>
/// <param name="Detail">What exactly was wrong. It can quote the input.</param>
public sealed record SkippedRecord(string Input, long Line, SkipReason Reason, string Detail)
{
    /// <summary>
    /// The record's byte offset in the decompressed input. It is set when the line number is not enough to find the record.
    /// </summary>
    public long? Offset { get; init; }

    /// <summary>"file:line: detail".</summary>
    public override string ToString() =>
        $"{Input}{(Line > 0 ? $":{Line}" : "")}{(Offset is null ? "" : $" (byte {Offset})")}: {Detail}";
}

/// <summary>Why a record was skipped.</summary>
/// <param name="Name">A few words, from a small set.</param>
/// <param name="IsBad">False when the record is valid but holds no path, such as a ping.</param>
public sealed record SkipReason(string Name, bool IsBad)
{
    /// <summary>The record breaks the syntax of its format.</summary>
    public static SkipReason Malformed { get; } = new("malformed", true);

    /// <summary>A field that is needed is missing or has an impossible value.</summary>
    public static SkipReason Invalid { get; } = new("invalid field", true);

    /// <summary>Neither the record nor the options name a source.</summary>
    public static SkipReason NoSource { get; } = new("no source", true);

    /// <summary>The run stops short, and nothing says where it was going.</summary>
    internal static SkipReason NoDestination { get; } = new("no destination", true);

    /// <summary>Neither the record nor the options give a time.</summary>
    public static SkipReason NoTime { get; } = new("no time", true);

    /// <summary>The time is local, and the options name no zone.</summary>
    public static SkipReason NoZone { get; } = new("no time zone", true);

    /// <summary>Day and month could be either way round.</summary>
    public static SkipReason AmbiguousDate { get; } = new("ambiguous date", true);

    /// <summary>The record is of no known format.</summary>
    public static SkipReason Unknown { get; } = new("unknown format", true);

    /// <summary>The record is past a limit.</summary>
    public static SkipReason TooLarge { get; } = new("too large", true);

    /// <summary>The measurement could not be made, and does not show that the network was at fault.</summary>
    public static SkipReason FailedMeasurement { get; } = new("failed measurement", false);

    /// <summary>The record is another type of measurement.</summary>
    internal static SkipReason OtherType(string type)
    {
        var isWord = type.Length is > 0 and <= 16 && type.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or ' ');
        return new(isWord ? $"not a traceroute ({type})" : "not a traceroute", false);
    }
}

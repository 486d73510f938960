using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Server;

/// <summary>The kinds of line that a backup has besides its traceroutes, in the order in which they come.</summary>
internal enum BackupPart
{
    Start,
    Notes,
    Names,
    Reports,
    End,
}

/// <summary>A line of a backup that is no traceroute. docs/backup.md describes the format, which is permanent.</summary>
internal sealed record BackupLine([property: JsonPropertyName(BackupLineFormat.Field)] BackupPart Part)
{
    /// <summary>At the start: the <see cref="PackFormat"/> of the release that wrote it.</summary>
    public int? Version { get; init; }

    public Notes? Notes { get; init; }

    /// <summary>Host names by address.</summary>
    public Dictionary<string, string>? Names { get; init; }

    /// <summary>A packed <see cref="ReportBundle"/>, or a piece of one.</summary>
    public byte[]? Data { get; init; }

    /// <summary>True if the next line has more of this bundle.</summary>
    public bool? Continues { get; init; }

    /// <summary>At the end: what came before it.</summary>
    public BackupCounts? Counts { get; init; }

    /// <exception cref="InvalidDataException">It is not a line that this release can restore.</exception>
    public static BackupLine Parse(JsonElement json)
    {
        try
        {
            var line = json.Deserialize<BackupLine>(Notes.Json) ?? throw new JsonException();
            return line.Version > PackFormat.Latest
                ? throw new InvalidDataException($"the backup has format version {line.Version}, and needs a later release than this one")
                : line;
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"a line of the backup is damaged at {Refusal.Quote(e.Path ?? "$")}");
        }
    }
}

internal sealed record BackupCounts(long Traceroutes, long Incidents, long Events)
{
    public static BackupCounts None { get; } = new(0, 0, 0);

    public static BackupCounts operator +(BackupCounts x, BackupCounts y) =>
        new(x.Traceroutes + y.Traceroutes, x.Incidents + y.Incidents, x.Events + y.Events);

    public static BackupCounts Of(ReportBundle bundle) =>
        new(0, bundle.Reports.Count(report => report is Incident), bundle.Reports.Count(report => report is InferredEvent));
}

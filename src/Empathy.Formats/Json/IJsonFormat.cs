using System.Text.Json;

namespace Empathy.Formats;

/// <summary>One kind of JSON record. Register it in <see cref="JsonRecords"/>.</summary>
internal interface IJsonFormat
{
    /// <summary>
    /// True if the object is a record of this format. This test also finds the start of the next record after damaged input. So it must be
    /// false for the items of any list inside any format's record, except for the first item.
    /// </summary>
    bool Recognizes(JsonElement record);

    /// <summary>Adds the record's traceroutes to the context, or says why there are none.</summary>
    Refusal? Read(JsonElement record, RecordContext context);
}

/// <summary>A fast reader for the ordinary records of one format. See <see cref="JsonCursor"/>.</summary>
internal unsafe interface IJsonScanner
{
    /// <summary>Returns the position after the record, or null to leave it to the format's general reader.</summary>
    byte* Scan(byte* p, out Traceroute traceroute);
}

/// <summary>What a format needs to read a record, and where it puts the result.</summary>
internal sealed record RecordContext(string Input, ReadOptions Options, Interner Interner, List<Traceroute> Traceroutes)
{
    /// <summary>
    /// The runs that may lack a source, destination or time, and the date lines between them. <see cref="RunCompleter"/>
    /// completes them later, in order.
    /// </summary>
    public List<Entry> Entries { get; } = [];

    /// <summary>The line on which the record starts.</summary>
    public long Line { get; set; }

    public bool HasLegacyText { get; set; }

    /// <summary>Host names found by the formats that add traceroutes directly. A run carries its own host names.</summary>
    public HostNameSet HostNames { get; init; } = new();

    /// <summary>See <see cref="ReadBatch.SkippedTimings"/>.</summary>
    public List<SkippedRecord> SkippedTimings { get; } = [];

    /// <summary>See <see cref="ReadBatch.BackupLines"/>.</summary>
    public List<JsonElement> BackupLines { get; } = [];

    /// <summary>Packs the timings of the record's hops. If any is invalid, it records that and drops them all.</summary>
    public HopTimings KeepTimings(ReadOnlySpan<HopTiming> timings)
    {
        if (RoundTrips.FindFault(timings) is not { } fault)
        {
            return new HopTimings(timings);
        }

        SkipTimings(fault);
        return default;
    }

    public void SkipTimings(string fault) => SkippedTimings.Add(new SkippedRecord(Input, Line, SkipReason.Invalid, fault));

    public Refusal? Add(RunBuilder run)
    {
        Entries.Add(run.Finish() with { Line = Line });
        return null;
    }

    /// <summary>Adds a run that gave an error in place of hops. It is a traceroute only if the error is the network's.</summary>
    public Refusal? AddFailed(RunBuilder run, string? error) => FailureText.IsNetworkFault(error)
        ? Add(run)
        : new Refusal(SkipReason.FailedMeasurement, $"the run gave no path: {Refusal.Quote(error ?? "no cause is given")}");

    /// <summary>Records that one result failed, in a record that holds several.</summary>
    public void Refuse(Refusal refusal) => Entries.Add(new Refused(refusal) { Line = Line });
}

namespace Empathy.Server;

/// <summary>
/// The parsed body of a POST. It is read completely before anything is stored, so a body that exceeds a limit stores nothing.
/// </summary>
internal sealed class Upload
{
    public const int MaxErrors = 20;

    private const string BackupNote = "took only the traceroutes of a backup; `empathy ingest` restores its reports and notes too";

    private SkippedRecord? _firstWithoutTimings;
    private long _withoutTimings;

    public List<Traceroute> Traceroutes { get; } = [];

    public HostNameSet HostNames { get; } = new();

    public long Rejected { get; private set; }

    public List<string> Errors { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>Why the body could not be read to its end, or null. The traceroutes that came before the fault are good.</summary>
    public string? BrokenBy { get; private set; }

    /// <summary>Blocks until the body has ended.</summary>
    /// <exception cref="Problem">The body is past a limit, or there is no memory for it.</exception>
    public static Upload Read(Stream body, ReadOptions options, Limits limits, RequestMemory.Lease lease, MemoryGuard memory)
    {
        var upload = new Upload();
        var footprint = new UploadFootprint(lease);
        try
        {
            var limited = options with { MaxUnpackedBytes = limits.UnpackedBytes, DetailedSkipsPerBatch = MaxErrors, Meter = footprint };
            foreach (var batch in TracerouteReader.Read(body, "body", limited))
            {
                footprint.Add(batch);
                upload.Add(batch, limits);

                // The footprint is only an estimate, so check the real heap as well.
                if (memory.IsFull().AsTask().GetAwaiter().GetResult())
                {
                    throw Problem.Busy(MemoryGuard.FullMessage);
                }
            }
        }
        catch (InputException e) when (e.InnerException is BadHttpRequestException bad)
        {
            throw bad.StatusCode == StatusCodes.Status413PayloadTooLarge
                ? Problem.TooLarge($"The body is over {limits.BodyBytes:N0} bytes.")
                : new Problem(bad.StatusCode, $"{bad.Message} Nothing was stored.", new IngestDocument(0, 0, 0, 0, [bad.Message], []));
        }
        catch (InputException e) when (e.Fault == InputFault.TooLarge)
        {
            throw Problem.TooLarge($"The body unpacks to over {limits.UnpackedBytes:N0} bytes.");
        }
        catch (InputException e)
        {
            // The record that the fault cut short may have been counted already.
            upload.Rejected = Math.Max(1, upload.Rejected);
            upload.Errors.Insert(0, e.Message);
            upload.BrokenBy = e.Message;
        }

        if (upload._firstWithoutTimings is { } first)
        {
            var count = Words.Count(upload._withoutTimings, "traceroute");
            upload.Notes.Add($"dropped the hop timings of {count}, and kept the paths; the first is {first}");
        }

        // Paths and pairs that outlive their body would only reach the old generation of the heap, and die there.
        Interner.ForgetIdlePathsAndPairs();
        footprint.Finish();
        return upload;
    }

    private void Add(ReadBatch batch, Limits limits)
    {
        Traceroutes.AddRange(batch.Traceroutes);
        HostNames.AddAll(batch.HostNames);
        if (batch.BackupLines.Count > 0 && !Notes.Contains(BackupNote))
        {
            Notes.Add(BackupNote);
        }

        Notes.AddRange(batch.Notes.Select(note => note.Text));
        _firstWithoutTimings ??= batch.SkippedTimings is [var first, ..] ? first : null;
        _withoutTimings += batch.SkippedTimings.Count;
        Rejected += batch.Skipped.Count;
        Errors.AddRange(batch.Skipped.Take(MaxErrors - Errors.Count).Select(skipped => skipped.ToString()));
        if (Traceroutes.Count + Rejected > limits.Records)
        {
            throw Problem.TooLarge($"The body holds over {limits.Records:N0} records.");
        }
    }
}

namespace Empathy.Cli;

/// <summary>A summary of a backup file. Gzip's checksum reveals damage, and the counts in the last line reveal a missing part.</summary>
internal sealed class BackupContents
{
    private readonly HashSet<Pair> _pairs = [];
    private readonly BackupTally _tally = new();
    private DateTime _first = DateTime.MaxValue;
    private DateTime _last = DateTime.MinValue;

    public long Traceroutes { get; private set; }

    /// <summary>False for a backup of format version 2, and for an export of traceroutes.</summary>
    public bool HasReports => _tally.HasStarted;

    public static bool IsGzip(Stream file)
    {
        var isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip;
    }

    /// <summary>Reads every record.</summary>
    /// <exception cref="InputException">The file is not a backup, or is damaged.</exception>
    public static BackupContents Read(string path, string name, CancellationToken cancellation)
    {
        using var file = InputFile.Open(path);
        if (!file.CanSeek || !IsGzip(file))
        {
            throw new InputException(InputFault.NotTraceroutes, $"{name}: not a backup, which is a gzip file");
        }

        var contents = new BackupContents();
        SkippedRecord? firstSkipped = null;
        foreach (var batch in GzipNotes.ReadWithNotes(file, name, new ReadOptions()))
        {
            cancellation.ThrowIfCancellationRequested();
            firstSkipped ??= batch.Skipped is [var skipped, ..] ? skipped : null;
            contents.Add(batch, name);
        }

        // Checked last: truncation also breaks a record, and the reader's error about the truncation is the more useful one.
        if (firstSkipped is not null)
        {
            throw new InputException(InputFault.Broken, firstSkipped.ToString());
        }

        contents._tally.RequireWhole(name, contents.Traceroutes);
        return contents.Traceroutes > 0 ? contents : throw new InputException(InputFault.Broken, $"{name}: holds no traceroute");
    }

    public override string ToString() => $"{Words.Count(Traceroutes, "traceroute")} of {Words.Count(_pairs.Count, "pair")}, "
        + $"from {Timestamps.Format(_first)} to {Timestamps.Format(_last)}{(_tally.IsEmpty ? "" : $", with {_tally}")}";

    private void Add(ReadBatch batch, string name)
    {
        foreach (var line in batch.BackupLines)
        {
            _tally.Add(line, name);
        }

        foreach (var traceroute in batch.Traceroutes)
        {
            Traceroutes++;
            _pairs.Add(traceroute.Pair);
            _first = Sequences.Min(_first, traceroute.Time);
            _last = Sequences.Max(_last, traceroute.Time);
        }
    }
}

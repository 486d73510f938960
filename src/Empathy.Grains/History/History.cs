namespace Empathy.Grains;

/// <summary>Every traceroute that a partition has stored: in blocks, or since the last checkpoint in the log and, packed, in memory.</summary>
internal sealed class History(Documents documents, TimeSpan retention)
{
    /// <summary>
    /// The most blocks that are read to check one batch for duplicates. A duplicate in a further block is counted as late.
    /// </summary>
    private const int MaxLookups = 256;

    private const int CachedBlocks = 16;
    private const int LeastCopiedEntry = 100;

    private readonly List<Run> _runs = [];
    private readonly DocumentBuffer _entries = new();
    private readonly List<(Block Block, ulong[] Fingerprints)> _cache = [];
    private List<Block> _blocks = [];
    private DateTime _oldest = DateTime.MaxValue;

    /// <summary>How many traceroutes are not in a block yet.</summary>
    public long Logged { get; private set; }

    /// <summary>The traceroutes before this time are past their retention. The clock works it out, and it is not stored.</summary>
    public DateTime ExpireBefore { get; set; } = Traceroute.EarliestTime;

    /// <summary>True when something has outlived the retention by so much that it is worth a checkpoint to delete it.</summary>
    public bool HasExpired => ExpireBefore - _oldest > Compaction.Slack(retention);

    public void Restore(Block block)
    {
        _blocks.Add(block);
        _oldest = Sequences.Min(_oldest, block.RetentionStart);
    }

    /// <param name="entry">An entry of the log.</param>
    /// <param name="stored">Its stored form, which takes a fraction of the memory of its traceroutes.</param>
    public void Add(LogEntry entry, Document stored)
    {
        if (entry.OnTime.Length + entry.Late.Length == 0)
        {
            return;
        }

        // The entries of a slow feed are tiny. Copied one by one, each would repeat its pairs and paths.
        var canBeCopied = stored.Version == PackFormat.Latest && entry.Late.Length == 0 && entry.OnTime.Length >= LeastCopiedEntry;
        var place = _entries.Add(stored);
        Add(entry.OnTime, place, lateAt: null, canBeCopied);
        Add(entry.Late, place, lateAt: entry.LateBefore, canBeCopied: false);
    }

    /// <summary>The blocks of the traceroutes that were on time.</summary>
    public IEnumerable<StoredBatch> AnalysedBlocks() =>
        _blocks.Where(block => !block.IsLate).Select(block => new StoredBatch(block.First, block.Last, () => LoadOrNothing(block)));

    public async Task<StoredShare> Find(TracerouteQuery query)
    {
        Block[] blocks = [.. _blocks.Where(block => query.Overlaps(block.First, block.Last))];

        // The entries are copied first, because a checkpoint can drop them while they are being decoded.
        var runs = _runs.Where(run => query.Overlaps(run.First, run.Last)).Select(run => (Run: run, Stored: _entries.Read(run.Entry))).ToList();
        return new StoredShare(blocks, await Task.Run(() => runs.SelectMany(one => one.Run.Load(one.Stored)).Where(query.Matches).ToArray()));
    }

    /// <summary>Those of the traceroutes that no earlier entry holds.</summary>
    public async Task<List<Traceroute>> NotStored(List<Traceroute> traceroutes)
    {
        if (traceroutes.Count == 0)
        {
            return traceroutes;
        }

        var unknown = traceroutes.Select(t => (Traceroute: t, Fingerprint: Fingerprint(t))).OrderBy(t => t.Traceroute.Time).ToList();
        bool AnyIn(DateTime first, DateTime last) =>
            unknown.FirstWhere(t => t.Traceroute.Time >= first) is var at && at < unknown.Count && unknown[at].Traceroute.Time <= last;
        void Drop(ulong[] stored) => unknown.RemoveAll(t => stored.AsSpan().BinarySearch(t.Fingerprint) >= 0);

        // A checkpoint can move runs into blocks while a block is being read, so both are taken as of now.
        var blocks = _blocks;
        foreach (var run in _runs.Where(run => AnyIn(run.First, run.Last)))
        {
            Drop(run.Fingerprints ??= Fingerprints(run.Load(_entries.Read(run.Entry))));
        }

        foreach (var block in blocks.Where(block => AnyIn(block.First, block.Last)).Take(MaxLookups))
        {
            Drop(await FingerprintsOf(block));
        }

        return unknown.ConvertAll(t => t.Traceroute);
    }

    /// <summary>Takes what is logged, to be cut into blocks on another thread.</summary>
    public Compaction StartCompaction(DateTime now) => new([.. _runs], _entries, _blocks, ExpireBefore, now, retention);

    /// <summary>Switches to the compaction's blocks. Call it once their checkpoint is durable.</summary>
    public void CompleteCompaction(Compaction compaction)
    {
        _runs.RemoveRange(0, compaction.Runs.Length);
        _entries.DropBefore(_runs.FirstOrDefault()?.Entry);
        _blocks = compaction.Blocks;
        Logged = _runs.Sum(run => (long)run.Count);
        var retentionStarts = _blocks.Select(block => block.RetentionStart).Concat(_runs.Select(run => run.RetentionStart));
        _oldest = retentionStarts.Append(DateTime.MaxValue).Min();
    }

    private static ulong[] Fingerprints(Traceroute[] traceroutes) => [.. traceroutes.Select(Fingerprint).Order()];

    private static ulong Fingerprint(Traceroute traceroute)
    {
        var hash = StableHash.Combine(traceroute.Pair.Hash, (ulong)traceroute.Time.Ticks);
        hash = StableHash.Combine(hash, (ulong)(traceroute.Flow ?? long.MinValue));
        hash = StableHash.Combine(hash, BitConverter.SingleToUInt32Bits(traceroute.Rtt ?? float.NaN));
        foreach (var hop in traceroute.Path.Hops)
        {
            hash = StableHash.Combine(hash, (ulong)hop.Count);
            for (var i = 0; i < hop.Count; i++)
            {
                hash = StableHash.Combine(hash, hop[i].Hash);
            }
        }

        return hash;
    }

    private void Add(Traceroute[] traceroutes, BufferPlace place, DateTime? lateAt, bool canBeCopied)
    {
        if (traceroutes.Length > 0)
        {
            _runs.Add(new Run(place, traceroutes.Length, traceroutes.Min(t => t.Time), traceroutes.Max(t => t.Time), lateAt, canBeCopied));
            Logged += traceroutes.Length;
            _oldest = Sequences.Min(_oldest, _runs[^1].RetentionStart);
        }
    }

    private async Task<ulong[]> FingerprintsOf(Block block)
    {
        var fingerprints = _cache.Find(cached => cached.Block == block).Fingerprints ?? Fingerprints(await LoadOrNothing(block));
        _cache.RemoveAll(cached => cached.Block == block);
        _cache.RemoveRange(0, Math.Max(0, _cache.Count + 1 - CachedBlocks));
        _cache.Add((block, fingerprints));
        return fingerprints;
    }

    /// <summary>A lost block must stop neither the ingest nor a rebuild. What it held can then be stored again.</summary>
    private async Task<Traceroute[]> LoadOrNothing(Block block)
    {
        try
        {
            return await block.Load(documents) ?? [];
        }
        catch (StoreException e) when (e.IsDamage)
        {
            return [];
        }
    }
}

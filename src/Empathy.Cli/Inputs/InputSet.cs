using System.Runtime.InteropServices;

namespace Empathy.Cli;

/// <summary>Reads one input, as <see cref="TracerouteReader.Read(Stream, string, ReadOptions)"/> does.</summary>
internal delegate IEnumerable<ReadBatch> InputReader(Stream stream, string name, ReadOptions options);

/// <summary>The input files of one command. If a file fails partway, the traceroutes read before that are kept.</summary>
internal sealed class InputSet
{
    private readonly ReadOptions _options;
    private readonly bool _strict;
    private readonly Terminal _terminal;
    private readonly FileNames _names;
    private readonly InputLog[] _logs;
    private readonly long? _totalBytes;
    private long _bytes;
    private long _traceroutes;

    public InputSet(IEnumerable<string> paths, ReadOptions options, bool strict, Terminal terminal)
    {
        (_options, _strict, _terminal) = (options with { MaxBadRecordsInARow = long.MaxValue }, strict, terminal);
        Files = [.. paths.SelectMany(InputFile.Expand).DistinctBy(file => file.Path)];
        _names = new FileNames(Files);
        _logs = [.. Files.Select(_ => new InputLog())];
        _totalBytes = Files.All(file => file.Length is not null) ? Files.Sum(file => file.Length) : null;
    }

    public IReadOnlyList<InputFile> Files { get; }

    /// <summary>The host names of all that has been read.</summary>
    public HostNameSet HostNames { get; } = new();

    /// <summary>Called with the host names of each batch, before its traceroutes are returned.</summary>
    public Action<IReadOnlyDictionary<string, string>>? OnHostNames { get; set; }

    /// <summary>Set it to see more of each input than its traceroutes.</summary>
    public InputReader Reader { get; set; } = TracerouteReader.Read;

    /// <summary>True when a bad record is a failure.</summary>
    public bool IsStrict => _strict;

    /// <summary>How many traceroutes have been read, duplicates included.</summary>
    public long Traceroutes => Interlocked.Read(ref _traceroutes);

    /// <summary>The share of the input bytes that has been read. Null if the total is unknown.</summary>
    public double? Progress => _totalBytes > 0 ? (double)Interlocked.Read(ref _bytes) / _totalBytes : null;

    public ProgressBar ShowProgress() => new(_terminal, () => (Progress, Words.Count(Traceroutes, "traceroute")));

    /// <summary>Reads one of <see cref="Files"/>. Different files can be read at the same time.</summary>
    public IEnumerable<IReadOnlyList<Traceroute>> Read(int index) => Read(index, _options);

    /// <summary>Reads all files, several in parallel, because decompressing one file uses only one core.</summary>
    public TracerouteSet Collect()
    {
        using var progress = ShowProgress();
        var set = new TracerouteSet();

        // The set deduplicates pairs and paths itself and keeps none of these objects, so the reader does not need to share them.
        var options = _options with { SharePairsAndPaths = false };
        var next = -1;
        void ReadFiles()
        {
            for (var index = Interlocked.Increment(ref next); index < Files.Count; index = Interlocked.Increment(ref next))
            {
                foreach (var batch in Read(index, options))
                {
                    lock (set)
                    {
                        set.AddRange(CollectionsMarshal.AsSpan(batch as List<Traceroute> ?? [.. batch]));
                    }
                }
            }
        }

        // In strict mode, read one file at a time, so that the error is about the first bad record in input order.
        var others = Enumerable.Range(0, _strict ? 0 : Math.Max(0, Math.Min(Files.Count, Environment.ProcessorCount) - 1))
            .Select(_ => Task.Factory.StartNew(ReadFiles, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))
            .ToArray();
        ReadFiles();
        Task.WaitAll(others);
        FreeReadingGarbage();
        return set;
    }

    /// <summary>Says what was skipped or unreadable, and returns the exit code that follows from it.</summary>
    public int Report()
    {
        InputLog.Report(_logs, _terminal);
        var broken = _logs.Count(log => log.Fault is { Fault: not InputFault.NotTraceroutes });

        // When every file failed, their errors already say why there is nothing.
        if (Traceroutes == 0 && (broken == 0 || broken < _logs.Length))
        {
            _terminal.Fail("The input held no traceroute.");
        }

        return Traceroutes == 0 || broken > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    /// <summary>The set's arrays have been outgrown many times. The analysis would add to that garbage before a full collection was due.</summary>
    private static void FreeReadingGarbage()
    {
        const long WorthCollecting = 96 << 20;
        if (GC.GetTotalMemory(forceFullCollection: false) > WorthCollecting)
        {
            Interner.ForgetIdle();
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);
        }
    }

    private IEnumerable<IReadOnlyList<Traceroute>> Read(int index, ReadOptions options)
    {
        using var batches = ReadBatches(Files[index], options).GetEnumerator();
        while (MoveNext(batches, _logs[index]))
        {
            OutOfMemory.ThrowIfNear();
            foreach (var skipped in batches.Current.Skipped)
            {
                if (_strict && skipped.Reason.IsBad)
                {
                    throw new FailureException(skipped.ToString());
                }

                _logs[index].Add(skipped);
            }

            _logs[index].Notes.AddRange(batches.Current.Notes);
            _logs[index].AddSkippedTimings(batches.Current.SkippedTimings);
            NoteHostNames(batches.Current.HostNames);
            Interlocked.Add(ref _traceroutes, batches.Current.Traceroutes.Count);
            yield return batches.Current.Traceroutes;
        }
    }

    private void NoteHostNames(IReadOnlyDictionary<string, string> names)
    {
        lock (HostNames)
        {
            HostNames.AddAll(names);
            OnHostNames?.Invoke(names);
        }
    }

    private bool MoveNext(IEnumerator<ReadBatch> batches, InputLog log)
    {
        try
        {
            return batches.MoveNext();
        }
        catch (InputException e) when (!_strict || e.Fault == InputFault.NotTraceroutes)
        {
            log.Fault = e;
            return false;
        }
    }

    private IEnumerable<ReadBatch> ReadBatches(InputFile file, ReadOptions options)
    {
        using var stream = file.Path == InputFile.StandardInput ? _terminal.OpenInput() : InputFile.Open(file.Path);
        long counted = 0;
        foreach (var batch in Reader(stream, file.Name, options with { FileName = () => _names.Of(file) }))
        {
            var position = stream.CanSeek ? stream.Position : 0;
            Interlocked.Add(ref _bytes, position - counted);
            counted = position;
            yield return batch;
        }
    }
}

using System.IO.Compression;

namespace Empathy.Cli;

/// <summary>Sorts any number of traceroutes by time. What does not fit in memory waits in sorted temporary files.</summary>
internal sealed class TimeOrder(int inMemory) : IDisposable
{
    private readonly List<Traceroute> _held = [];
    private readonly List<FileStream> _runs = [];

    /// <summary>
    /// How many traceroutes to hold in memory. This allows 1 KiB each, about three times what one with its own path and timings needs.
    /// </summary>
    public static int FitInMemory => (int)Math.Min(4_000_000, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1024);

    public bool IsEmpty => _held.Count == 0 && _runs.Count == 0;

    public void Add(IEnumerable<Traceroute> traceroutes)
    {
        _held.AddRange(traceroutes);
        if (_held.Count < inMemory)
        {
            return;
        }

        _runs.Add(new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.Delete));

        // Delete the file while it is open, so that nothing is left behind however the process ends.
        File.Delete(_runs[^1].Name);
        using (var packed = new GZipStream(_runs[^1], CompressionLevel.Fastest, leaveOpen: true))
        using (var writer = new PlainWriter(packed))
        {
            Sorted().ForEach(writer.Write);
        }

        _runs[^1].Position = 0;
        _held.Clear();
    }

    public IEnumerable<Traceroute> Read()
    {
        var heads = new PriorityQueue<IEnumerator<Traceroute>, DateTime>();
        var spilled = _runs.Select(file => TracerouteReader.Read(file, file.Name).SelectMany(batch => batch.Traceroutes));
        foreach (var run in spilled.Append(Sorted()))
        {
            Advance(run.GetEnumerator());
        }

        while (heads.TryDequeue(out var head, out _))
        {
            yield return head.Current;
            Advance(head);
        }

        void Advance(IEnumerator<Traceroute> run)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, run.Current.Time);
            }
        }
    }

    public void Dispose() => _runs.ForEach(file => file.Dispose());

    private List<Traceroute> Sorted()
    {
        _held.Sort((x, y) => x.Time.CompareTo(y.Time));
        return _held;
    }
}

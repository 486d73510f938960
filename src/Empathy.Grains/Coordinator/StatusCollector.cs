namespace Empathy.Grains;

/// <summary>
/// Collects the cluster's status. For a grain that does not answer in time it uses the last answer, so the status stays available during
/// failures.
/// </summary>
internal sealed class StatusCollector(IGrainFactory grains, ClusterSettings settings, PartitionAssignment assignment, TimeProvider time)
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RateWindow = TimeSpan.FromMinutes(1);

    private readonly PartitionCounts?[] _counts = new PartitionCounts?[settings.Partitions];
    private readonly Queue<(long Timestamp, long Received)> _samples = [];
    private long _lastSample;
    private ClockReading? _clock;

    public async Task<ClusterStatus> Read(Archive archive, TimeSpan lag, string? failure)
    {
        await Task.WhenAll(Enumerable.Range(0, _counts.Length).Select(ReadCounts).Append(ReadClock()));

        var counts = _counts.OfType<PartitionCounts>().ToArray();
        var (state, loggedLateBefore, _) = archive.Progress;
        return new ClusterStatus
        {
            Traceroutes = counts.Sum(c => c.Traceroutes),
            Late = counts.Sum(c => c.Late),
            Rejected = _clock?.Rejected ?? 0,
            Pairs = counts.Sum(c => (long)c.Pairs),
            Sources = _clock?.Sources ?? 0,
            Transitions = counts.Sum(c => c.Transitions),
            Events = archive.Events.Count,
            Incidents = archive.Incidents.Listed.Count,
            Degradations = archive.Incidents.Listed.Degradations,
            ProvisionalIncidents = archive.Incidents.ProvisionalCount,
            Revision = archive.Incidents.Revision,
            Clock = _clock?.Clock,
            LateBefore = Known(Sequences.Max(_clock?.LateBefore ?? default, loggedLateBefore)),
            FinalBefore = Known(Sequences.Max(state.FinalBefore, state.FlushedAt)),
            LastReceived = _clock?.LastReceived,
            LagSeconds = Math.Round(lag.TotalSeconds, 3),
            IngestRate = counts.Length == _counts.Length ? Rate(counts.Sum(c => c.Traceroutes + c.Late)) : 0,
            Method = settings.Analysis.Method,
            Threshold = settings.Analysis.Threshold,
            AutoThreshold = settings.Analysis.AutoThreshold,
            Silos = assignment.Active.Select(silo => Load(silo.Endpoint.ToString(), counts)).ToArray(),
            ClockJumpedFrom = _clock?.JumpedFrom,
            ClockJumpedTo = _clock?.JumpedTo,
            SourcesAhead = _clock?.SourcesAhead ?? 0,
            RefusesNewPairs = counts.Any(c => c.Pressure >= MemoryPressure.NearlyFull),
            RefusesAllTraceroutes = counts.Any(c => c.Pressure == MemoryPressure.Full),
            Failure = failure,
        };
    }

    private static DateTime? Known(DateTime moment) => moment > Traceroute.EarliestTime.AddTicks(1) ? moment : null;

    private static SiloLoad Load(string silo, PartitionCounts[] counts)
    {
        var own = Array.FindAll(counts, c => c.Silo == silo);
        return new SiloLoad(silo, own.Length, own.Sum(c => (long)c.Pairs), own.Sum(c => c.Traceroutes));
    }

    private async Task ReadCounts(int partition) =>
        _counts[partition] = await OrNull(grains.GetGrain<IPartitionGrain>(partition).Counts()) ?? _counts[partition];

    private async Task ReadClock() => _clock = await OrNull(grains.GetGrain<IClockGrain>(0).Read()) ?? _clock;

    private async Task<T?> OrNull<T>(Task<T> call)
        where T : class
    {
        call.Ignore();
        await call.EndsWithin(CallTimeout, time);
        return call.IsCompletedSuccessfully ? await call : null;
    }

    private double Rate(long received)
    {
        if (_samples.Count == 0 || time.GetElapsedTime(_lastSample).TotalSeconds >= 1)
        {
            _lastSample = time.GetTimestamp();
            _samples.Enqueue((_lastSample, received));
        }

        while (_samples.Count > 1 && time.GetElapsedTime(_samples.Peek().Timestamp) > RateWindow)
        {
            _samples.Dequeue();
        }

        var first = _samples.Peek();
        return Math.Round((received - first.Received) / Math.Max(1, time.GetElapsedTime(first.Timestamp).TotalSeconds), 1);
    }
}

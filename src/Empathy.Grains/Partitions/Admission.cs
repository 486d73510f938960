namespace Empathy.Grains;

/// <summary>Classifies the traceroutes for one log entry as on time, late, duplicate or refused.</summary>
/// <param name="state">The partition before the entry.</param>
/// <param name="now">The real time.</param>
/// <param name="guard">Says whether there is memory for new pairs.</param>
/// <param name="account">Counts the new pairs.</param>
internal sealed class Admission(PartitionState state, DateTime now, MemoryGuard guard, MemoryGuard.PairAccount account)
{
    private readonly HashSet<Traceroute> _onTime = [];
    private readonly HashSet<Traceroute> _late = [];

    // Whether each pair that the partition does not know yet was let in. All its traceroutes in the entry get the same answer.
    private readonly Dictionary<Pair, bool> _newPairs = [];
    private bool? _hasRoomForPairs;
    private DateTime _lateBefore = state.LateBefore;

    public LogEntry Entry => new(_lateBefore, [.. _onTime], [.. _late]);

    public async Task<StoreResult> Admit(Traceroute[] traceroutes, DateTime lateBefore)
    {
        _lateBefore = Sequences.Max(_lateBefore, lateBefore);
        _onTime.EnsureCapacity(_onTime.Count + traceroutes.Length);
        var onTimeBefore = _onTime.Count;
        List<Traceroute> notAnalysed = [];
        List<int> refused = [];

        // Most lookups miss the processor's cache. In a loop of their own they wait side by side.
        var knownPairs = Array.ConvertAll(traceroutes, traceroute => state.Find(traceroute.Pair));
        for (var index = 0; index < traceroutes.Length; index++)
        {
            var traceroute = traceroutes[index];
            var known = knownPairs[index];
            if (known?.Holds(traceroute) == true)
            {
                continue;
            }

            if (traceroute.Time < _lateBefore || IsInFuture(traceroute))
            {
                notAnalysed.Add(traceroute);
            }
            else if (known is not null || await AdmitNewPair(state.Sink.Options.Tracked(traceroute.Pair)))
            {
                _onTime.Add(traceroute);
            }
            else
            {
                refused.Add(index);
            }
        }

        var late = await AddLate(notAnalysed);
        var accepted = traceroutes.Length - late.Count - refused.Count;
        var duplicates = accepted - (_onTime.Count - onTimeBefore);
        return new StoreResult(new IngestResult(accepted, late.Count, duplicates) { Future = late.Count(IsInFuture) }, [.. refused]);
    }

    private bool IsInFuture(Traceroute traceroute) => traceroute.Time > now + Watermark.MaxSkew;

    private async ValueTask<bool> AdmitNewPair(Pair pair)
    {
        if (!_newPairs.TryGetValue(pair, out var isAdmitted))
        {
            _hasRoomForPairs ??= await guard.HasRoomForPairs();
            isAdmitted = _hasRoomForPairs.Value && account.TryAdd();
            _newPairs[pair] = isAdmitted;
        }

        return isAdmitted;
    }

    /// <summary>Adds the traceroutes that are not duplicates to the entry as late, and returns them.</summary>
    private async Task<List<Traceroute>> AddLate(List<Traceroute> traceroutes)
    {
        List<Traceroute> added = [];
        foreach (var traceroute in await state.History.NotStored(traceroutes))
        {
            if (!_onTime.Contains(traceroute) && _late.Add(traceroute))
            {
                added.Add(traceroute);
            }
        }

        return added;
    }
}

namespace Empathy.Grains;

/// <summary>Sorts the batches that share one log entry into what is on time, what is late, and what is stored already.</summary>
internal sealed class Admission(PartitionState state, DateTime now)
{
    /// <summary>The clock never reaches a probe that is years ahead, so only this bounds what its pairs hold.</summary>
    public const int MaxAhead = 1000;

    private readonly HashSet<Traceroute> _onTime = [];
    private readonly HashSet<Traceroute> _late = [];
    private DateTime _lateBefore = state.LateBefore;

    public LogEntry Entry => new(_lateBefore, [.. _onTime], [.. _late]);

    public async Task<IngestResult> Admit(Traceroute[] traceroutes, DateTime lateBefore)
    {
        _lateBefore = Sequences.Max(_lateBefore, lateBefore);
        var future = Sequences.Max(now, _lateBefore) + SourceSpan.Jump;
        var (onTimeBefore, lateSoFar) = (_onTime.Count, _late.Count);
        List<Traceroute> outside = [];
        foreach (var traceroute in traceroutes)
        {
            var image = state.ImageOf(traceroute.Pair);
            if (image?.Holds(traceroute) == true)
            {
                continue;
            }

            if (traceroute.Time < _lateBefore || (traceroute.Time > future && image?.Open.Length >= MaxAhead))
            {
                outside.Add(image?.Share(traceroute) ?? traceroute);
            }
            else
            {
                _onTime.Add(image?.Share(traceroute) ?? traceroute);
            }
        }

        _late.UnionWith((await state.History.NotStored(outside)).Where(traceroute => !_onTime.Contains(traceroute)));
        var late = _late.Count - lateSoFar;
        return new IngestResult(traceroutes.Length - late, late, traceroutes.Length - late - (_onTime.Count - onTimeBefore));
    }
}

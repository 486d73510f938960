using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>
/// Puts each occurrence of harm into exactly one group: with those that began together at the same addresses, or that it repeats. Which
/// group that is does not depend on any count, so a first pass can collect the questions that a second needs answered.
/// </summary>
internal sealed class HarmGrouping
{
    private readonly Dictionary<string, HarmGroup> _open = [];
    private readonly Dictionary<(Signal, Address), HashSet<string>> _atKey = [];
    private readonly Func<CrossingQuestion, Crossings> _count;

    // Groups close in the order of their times, so that a long series of occurrences does not pile up.
    private readonly PriorityQueue<string, DateTime> _closing = new();

    /// <param name="open">The groups that can still grow. They are not changed.</param>
    /// <param name="count">Counts the pairs at an address.</param>
    public HarmGrouping(IEnumerable<HarmGroup> open, Func<CrossingQuestion, Crossings> count)
    {
        _count = count;
        foreach (var group in open)
        {
            _open[group.Id] = group;
            _closing.Enqueue(group.Id, group.OpenUntil);
            Index(group, group.Keys);
        }
    }

    /// <summary>Adds the next occurrence, and returns its group. They must come in time order.</summary>
    public HarmGroup Add(Occurrence next)
    {
        var keys = next.Transitions.SelectMany(transition => Occurrence.KeysOf(transition, next.Signal)).Distinct().ToArray();
        var side = Occurrence.SideOf(next.Transitions[0], next.Signal);
        var best = keys.Concat(next.Keys).Concat(next.IsOneOfMany ? [side] : []).SelectMany(key => _atKey.GetValueOrDefault((next.Signal, key)) ?? []).Distinct().Select(id => _open[id])
            .Where(group => group.Takes(next))
            .OrderByDescending(group => group.BeganWith(next)).ThenByDescending(group => group.Members.Count).ThenBy(group => group.Id, StringComparer.Ordinal)
            .FirstOrDefault();
        var group = best is null ? Begin(next) : Editable(best);
        var isFirst = group.Members.Count == 0;
        var isFew = group.Members.Count < HarmRules.ManyPairs;
        group.Add(next);
        Index(group, isFirst ? group.Keys : keys.Where(group.HasKey));
        foreach (var address in HarmDescriber.AddressesToCount(next, withSuspects: isFirst || next.Proof is null, withCensus: isFew))
        {
            if (!group.Counts.ContainsKey(address))
            {
                group.Counts[address] = _count(new CrossingQuestion(address, next.Time));
            }
        }

        if (isFirst)
        {
            _closing.Enqueue(group.Id, group.OpenUntil);
            MarkCutOffSources(group);
        }

        return group;
    }

    /// <summary>Removes and returns the groups that nothing from this time on can join.</summary>
    public IEnumerable<HarmGroup> Close(DateTime time)
    {
        while (_closing.TryPeek(out var id, out var until) && until < time)
        {
            var group = _open[id];
            if (group.OpenUntil > until)
            {
                _closing.DequeueEnqueue(id, group.OpenUntil);
                continue;
            }

            _closing.Dequeue();
            _open.Remove(id);
            foreach (var key in group.Keys)
            {
                _atKey.GetValueOrDefault((group.Signal, key))?.Remove(id);
            }

            yield return group;
        }
    }

    /// <summary>The open groups as they are now. Later occurrences do not change these.</summary>
    public ImmutableArray<HarmGroup> Freeze()
    {
        foreach (var group in _open.Values)
        {
            group.IsFrozen = true;
        }

        return [.. _open.Values.OrderBy(group => group.Id, StringComparer.Ordinal)];
    }

    private HarmGroup Begin(Occurrence first)
    {
        // An episode keeps its id when it is grouped again, which only a full group makes it do.
        var id = _open.ContainsKey(first.Id) ? Occurrence.IdOf(StableHash.Of(first.Id), new Window(first.Time, first.Time), first.Signal) : first.Id;
        return _open[id] = new HarmGroup
        {
            Id = id,
            Signal = first.Signal,
            CountedAt = first.Time,
            Round = first.Round,
            Window = first.Window,
            HasFinalWindow = first.Signal == Signal.Reach ? first.Transitions.Count > HarmRules.ManyPairs : first.Proof is null || first.Signal == Signal.Silence,
        };
    }

    private HarmGroup Editable(HarmGroup group) => group.IsFrozen ? _open[group.Id] = group.Copy() : group;

    private void Index(HarmGroup group, IEnumerable<Address> keys)
    {
        foreach (var key in keys)
        {
            _atKey.GetOrNew((group.Signal, key)).Add(group.Id);
        }
    }

    /// <summary>Either a silence or the outage of the paths toward its source can be found first.</summary>
    private void MarkCutOffSources(HarmGroup begun)
    {
        HarmGroup[] counterparts = begun.Signal switch
        {
            // Every silence is indexed at the mesh, so a new outage need not look through all the other outages.
            Signal.Reach => [.. (_atKey.GetValueOrDefault((Signal.Silence, Census.Mesh)) ?? []).Select(id => _open[id])],
            Signal.Silence => [.. _open.Values.Where(other => other.Signal == Signal.Reach)],
            _ => [],
        };
        foreach (var other in counterparts)
        {
            var (silence, outage) = begun.Signal == Signal.Silence ? (begun, other) : (other, begun);
            if (!silence.IsCutOff && outage.BeganWithin(silence.Window, HarmRules.RoundsTogether(Signal.Loss), silence.Round) && Silences.LeadsTo(outage, silence))
            {
                silence = Editable(silence);
                silence.IsCutOff = true;
                silence.Description = null;
            }
        }
    }
}

using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>What a traceroute did to its pair's reach.</summary>
internal enum ReachChange : byte
{
    None,

    /// <summary>It is the first that falls short.</summary>
    Lost,

    /// <summary>It falls short, as the one before did.</summary>
    StillLost,

    /// <summary>It is the first that is normal again.</summary>
    Regained,
}

/// <summary>How far one pair's traceroutes usually get.</summary>
internal struct ReachBaseline
{
    /// <summary>Its latest arrivals in a row. Once there were <see cref="Robust.LeastHistory"/>, it is expected to arrive.</summary>
    public byte Arrivals;

    /// <summary>The keys of the addresses at which its normal traceroutes have lately ended, if they do not arrive.</summary>
    public LastHops Ends;

    public readonly bool ExpectsArrival => Arrivals == Robust.LeastHistory;

    [InlineArray(4)]
    internal struct LastHops
    {
        private uint _key;
    }
}

/// <summary>Finds the traceroutes of one pair that fall short of its destination or, if that never answers, of its usual last hop.</summary>
internal readonly struct ReachJudge(HarmMemory memory, Findings output)
{
    private EpisodeTracker Episodes => memory.Reach;

    /// <param name="pair">The pair, with the address that was traced.</param>
    /// <param name="path">The cleaned path.</param>
    /// <param name="time">The traceroute's time.</param>
    public ReachChange Add(Pair pair, TracePath path, DateTime time)
    {
        var arrives = path.Contains(pair.Target);
        GiveUpIfNormalByNow(time);
        var grade = arrives ? Grade.Normal : GradeOfMiss(path);
        var (wasShort, before) = (Episodes.IsOpen, Episodes.Open.Surprise);
        if (grade == Grade.Normal || !Episodes.AddBad(grade, new Window(memory.LastReached, time)))
        {
            Learn(pair, path, arrives, time);
            return wasShort ? ReachChange.Regained : ReachChange.None;
        }

        // Even one miss can be part of a crowd's outage.
        Episodes.OwesRelief = true;
        memory.FirstShort = wasShort ? memory.FirstShort : path;
        if (Episodes.Open.ProvenAt == time)
        {
            output.Episodes.Add(Episodes.ToEpisode(Describe(path), memory.Cadence.Round) with { IsAccompanied = memory.Loss.OwesRelief });
        }
        else if (before < HarmRules.ProofInCompany && Episodes.Open is { IsProven: false, Surprise: >= HarmRules.ProofInCompany })
        {
            output.Episodes.Add(new Episode(Signal.Reach, Describe(path), time, memory.Cadence.Round) { NeedsCompany = true, IsAccompanied = memory.Loss.OwesRelief });
        }

        return wasShort ? ReachChange.StillLost : ReachChange.Lost;
    }

    private static uint KeyOfEnd(TracePath path) => path.Length == 0 ? 0 : TimedHop.KeyOf(path[path.Length - 1].Address!);

    private Grade GradeOfMiss(TracePath path)
    {
        var usualLength = memory.UsualPath.Length;
        if (memory.ReachBaseline.ExpectsArrival)
        {
            return path.Length < usualLength - 1 || path.Length == 0 ? Grade.Worse : Grade.Bad;
        }

        var endsAsUsual = ((ReadOnlySpan<uint>)memory.ReachBaseline.Ends).Contains(KeyOfEnd(path)) && path.Length > 0;
        if (endsAsUsual || path.Length >= usualLength || Episodes.Record.Count < Robust.LeastHistory)
        {
            return Grade.Normal;
        }

        return path.Length < usualLength - 1 ? Grade.Worse : Grade.Bad;
    }

    /// <summary>A pair that used to arrive stays down for as long as it is measured. A usual last hop can just go away.</summary>
    private void GiveUpIfNormalByNow(DateTime time)
    {
        var open = Episodes.Open;
        var isNormalByNow = open.IsProven
            ? !memory.ReachBaseline.ExpectsArrival && time - open.Began.End > Robust.Memory
            : open.BadCount >= HarmRules.SeriesRounds;
        if (isNormalByNow)
        {
            Episodes.Close();
            Episodes.OwesRelief = false;
            output.Reliefs.Add(new Relief(Signal.Reach, time, time, IsUnseen: true));
            memory.ReachBaseline = default;
            memory.UsualPath = TracePath.Empty;
        }
    }

    private void Learn(Pair pair, TracePath path, bool arrives, DateTime time)
    {
        if (Episodes.AddNormal(time))
        {
            output.Reliefs.Add(new Relief(Signal.Reach, Episodes.FirstNormal, time));
        }

        ref var baseline = ref memory.ReachBaseline;
        if (!baseline.ExpectsArrival)
        {
            // An outage can be older than all the traceroutes from which the pair has been rebuilt.
            if (arrives && baseline.Arrivals == 0 && memory.UsualPair is not null)
            {
                output.Reliefs.Add(new Relief(Signal.Reach, time, time));
            }

            baseline.Arrivals = (byte)(arrives ? baseline.Arrivals + 1 : 0);
            Span<uint> ends = baseline.Ends;
            if (!arrives && !ends.Contains(KeyOfEnd(path)))
            {
                ends[..^1].CopyTo(ends[1..]);
                ends[0] = KeyOfEnd(path);
            }
        }

        memory.UsualPair = pair;
        memory.UsualPath = path;
        memory.LastReached = time;
    }

    /// <summary>Of the first short path and the latest, it takes the longer, since a lost reply can only make a path seem shorter.</summary>
    private Transition Describe(TracePath latest)
    {
        var (before, after) = (memory.UsualPath, latest.Length > memory.FirstShort.Length ? latest : memory.FirstShort);

        // If the path ends at a usual address, what it lacks before that is a balancer's other choice, or a lost reply.
        var endsOnUsualPath = after.Length > 0 && !memory.Hops[KeyOfEnd(after)].IsNew;
        var firstLost = endsOnUsualPath ? Math.Min(after.Length, before.Length - 1) : 0;
        ImmutableArray<Address> lost = [.. before.Addresses().Where(address => before.IndexOf(address) >= firstLost && !after.Contains(address))];
        return new Transition(memory.UsualPair!, Episodes.Open.Began, before, after, lost, []) { RttBefore = memory.UsualRtt };
    }
}

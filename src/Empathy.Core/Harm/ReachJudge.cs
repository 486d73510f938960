using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>What a traceroute did to its pair's reach.</summary>
internal enum ReachChange : byte
{
    None,

    /// <summary>It is the first that falls short.</summary>
    Lost,

    /// <summary>The same, well after a lasting outage has ended. That is another outage, and no bounce of the last.</summary>
    LostAnew,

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

    /// <summary>The length of the latest of those. An odd answer from the destination does not make them short.</summary>
    public byte Depth;

    public LostReplies LostReplies;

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

    /// <summary>A pair that is losing probes loses whole traceroutes too.</summary>
    private float ChanceOfMiss => Math.Max(memory.ReachBaseline.LostReplies.Share, memory is { Loss.OwesRelief: true, LossProfile.Onset: >= 0 } ? HarmRules.LeastLoss : 0);

    private ReachChange Onset => Episodes.Series.WasLasting && Episodes.Open.NormalBefore > HarmRules.LastingRounds ? ReachChange.LostAnew : ReachChange.Lost;

    /// <param name="pair">The pair, with the address that was traced.</param>
    /// <param name="path">The cleaned path.</param>
    /// <param name="time">The traceroute's time.</param>
    /// <param name="isUnresolved">True if the target's name gave no address this time.</param>
    public ReachChange Add(Pair pair, TracePath path, DateTime time, bool isUnresolved)
    {
        var arrives = path.Contains(pair.Target);
        GiveUpIfNormalByNow(time);
        var grade = arrives ? Grade.Normal : GradeOfMiss(path);
        var (wasShort, before) = (Episodes.IsOpen, Episodes.Open);
        if (grade == Grade.Normal)
        {
            Learn(pair, path, arrives, time);
            return wasShort ? ReachChange.Regained : ReachChange.None;
        }

        // Even one miss can be part of a crowd's outage.
        Episodes.AddBad(grade, new Window(memory.LastReached, time), chance: ChanceOfMiss);
        Episodes.OwesRelief = true;

        // A lost reply can only make a path seem shorter.
        var shortPath = wasShort && memory.LastShort.Length > path.Length ? memory.LastShort : path;
        memory.LastShort = path;

        // The first miss may have been a lost reply.
        ref var open = ref Episodes.Open;
        open.Began = open is { BadCount: 2, FirstGrade: Grade.Bad } && grade == Grade.Worse && EvidenceOf(before) == 0 ? open.Began with { End = time } : open.Began;
        if (EvidenceOf(open) > EvidenceOf(before))
        {
            var episode = Episodes.ToEpisode(Describe(shortPath, isUnresolved), time, memory.Cadence.Round);
            output.Episodes.Add(episode with { NeedsCompany = EvidenceOf(open) == 1, FollowsLoss = memory.Loss.OwesRelief });
        }

        return wasShort ? ReachChange.StillLost : Onset;
    }

    private static uint KeyOfEnd(TracePath path) => path.Length == 0 ? 0 : TimedHop.KeyOf(path[path.Length - 1].Address!);

    /// <summary>2 if an episode is proven, 1 if it needs company, and otherwise 0. A relapse has the company of the outage before it.</summary>
    private int EvidenceOf(in OpenEpisode episode) =>
        episode.IsProvenAlone || (episode.IsProven && (!Episodes.Series.HasProof || Episodes.Series.Unproven > 1)) ? 2
        : episode.IsProven || (episode.BadCount > 1 && episode.Surprise + episode.Inherited >= HarmRules.ProofInCompany) ? 1
        : 0;

    private Grade GradeOfMiss(TracePath path)
    {
        var usual = memory.UsualPath;
        var depth = memory.ReachBaseline.Depth > 0 ? memory.ReachBaseline.Depth : usual.Length;
        var endsAsUsual = path.Length >= depth || (path.Length > 0 && ((ReadOnlySpan<uint>)memory.ReachBaseline.Ends).Contains(KeyOfEnd(path)));
        var hasNothingToLose = memory.ReachBaseline.Arrivals == 0 && Episodes.Record.Count < Robust.LeastHistory;
        if (!memory.ReachBaseline.ExpectsArrival && (endsAsUsual || hasNothingToLose))
        {
            return Grade.Normal;
        }

        // One lost reply can explain only one missing address.
        var missing = 0;
        for (var i = path.Length; i < usual.Length; i++)
        {
            missing += usual[i].IsSilent ? 0 : 1;
        }

        return missing > 1 || path.Length == 0 ? Grade.Worse : Grade.Bad;
    }

    /// <summary>A pair that used to arrive stays down for as long as it is measured. A usual last hop can just go away.</summary>
    private void GiveUpIfNormalByNow(DateTime time)
    {
        var open = Episodes.Open;
        var isNormalByNow = open.IsProven
            ? !memory.ReachBaseline.ExpectsArrival && time - open.Began.End > memory.Cadence.UntilNormal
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
            baseline.Depth = arrives ? baseline.Depth : (byte)path.Length;
            Span<uint> ends = baseline.Ends;
            if (!arrives && !ends.Contains(KeyOfEnd(path)))
            {
                ends[..^1].CopyTo(ends[1..]);
                ends[0] = KeyOfEnd(path);
            }
        }

        baseline.LostReplies.Add(path, memory.UsualPath);
        memory.UsualPair = pair;
        memory.UsualPath = path;
        memory.LastReached = time;
    }

    private Transition Describe(TracePath after, bool isUnresolved)
    {
        var before = memory.UsualPath;

        // If the path ends at a usual address, what it lacks before that is a balancer's other choice, or a lost reply.
        var endsOnUsualPath = after.Length > 0 && !memory.Hops[KeyOfEnd(after)].IsNew;
        var firstLost = endsOnUsualPath ? Math.Min(after.Length, before.Length - 1) : 0;
        ImmutableArray<Address> lost = isUnresolved && after.Length == 0
            ? [memory.UsualPair!.Tracked.Target]
            : [.. before.Addresses().Where(address => before.IndexOf(address) >= firstLost && !after.Contains(address))];
        return new Transition(memory.UsualPair!, Episodes.Open.Began, before, after, lost, []) { RttBefore = memory.UsualRtt, Reach = Onset };
    }
}

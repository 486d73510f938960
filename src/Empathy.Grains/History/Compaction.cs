namespace Empathy.Grains;

/// <summary>
/// The history's part in a checkpoint: cuts the logged traceroutes into blocks, and drops what has outlived the retention.
/// </summary>
internal sealed class Compaction(
    Run[] runs, DocumentBuffer entries, List<Block> earlier, DateTime expireBefore, DateTime now, TimeSpan retention)
{
    private const int BlockSize = 20_000;

    /// <summary>Keeps traceroutes with scattered times from becoming a block each.</summary>
    private const int MaxCutsByTime = 64;

    public Run[] Runs => runs;

    /// <summary>The blocks that there are once the plan has been carried out.</summary>
    public List<Block> Blocks { get; } = [];

    /// <summary>
    /// The usual limit on the time that a block spans. Blocks expire whole, so this is also the precision of the retention.
    /// </summary>
    public static TimeSpan Slack(TimeSpan retention) => retention / 8;

    public CheckpointPlan Plan(Journal journal, IEnumerable<Func<Document>> state)
    {
        var onTime = InGroups(runs.Where(run => run.LateAt is null));
        var late = Array.FindAll(runs, run => run.LateAt is not null);
        NewBlock[] fresh =
        [
            .. onTime.SelectMany(group => IsOneBlock(group) ? [AsOneBlock(group, journal)] : CutIntoBlocks(group, journal))
                .Concat(CutIntoBlocks(late, journal))
                .Where(one => !IsExpired(one.Block)),
        ];
        Blocks.AddRange(earlier.Where(block => !IsExpired(block)).Concat(fresh.Select(one => one.Block)));
        return new CheckpointPlan(
            [.. state, .. PartitionCheckpoint.Index(Blocks)],
            [.. fresh.Select(one => (one.Block.Name, one.Pack))],
            [.. earlier.Where(IsExpired).Select(block => block.Name)]);
    }

    /// <summary>Puts consecutive runs together for as long as they fit in a block.</summary>
    private static List<List<Run>> InGroups(IEnumerable<Run> runs)
    {
        List<List<Run>> groups = [];
        var size = 0;
        foreach (var run in runs)
        {
            if (groups.Count == 0 || size + run.Count > BlockSize)
            {
                groups.Add([]);
                size = 0;
            }

            groups[^1].Add(run);
            size += run.Count;
        }

        return groups;
    }

    private Traceroute[] LoadInOrder(IEnumerable<Run> runs)
    {
        Traceroute[] traceroutes = [.. runs.SelectMany(run => run.Load(entries.Read(run.Entry)))];
        Array.Sort(Array.ConvertAll(traceroutes, traceroute => traceroute.Time.Ticks), traceroutes);
        return traceroutes;
    }

    private bool IsOneBlock(List<Run> group)
    {
        var isSmallEnough = group.Sum(run => run.Count) <= BlockSize;
        var isShortEnough = group.Max(run => run.Last) - group.Min(run => run.First) <= Slack(retention);
        return isSmallEnough && isShortEnough;
    }

    /// <summary>The usual case. The runs are unpacked only when their block is written, so one block at a time is in memory.</summary>
    private NewBlock AsOneBlock(List<Run> group, Journal journal)
    {
        var last = group.Max(run => run.Last);
        var block = new Block(journal.NewName("block"), group.Min(run => run.First), last, last, now);
        return group.TrueForAll(run => run.CanBeCopied)
            ? new NewBlock(block, () => Block.Pack(group.ConvertAll(run => entries.Read(run.Entry))))
            : new NewBlock(block, () => Block.Pack(LoadInOrder(group)));
    }

    private IEnumerable<NewBlock> CutIntoBlocks(IReadOnlyList<Run> group, Journal journal)
    {
        var lateAt = group.Max(run => run.LateAt);
        foreach (var cut in Cut(LoadInOrder(group)))
        {
            var block = new Block(journal.NewName("block"), cut[0].Time, cut[^1].Time, lateAt ?? cut[^1].Time, now);
            yield return new NewBlock(block, () => Block.Pack(cut.ToArray()));
        }
    }

    private bool IsExpired(Block block)
    {
        // Format version 1 took traceroutes from the far future as on time. The clock will not pass those, so they age in real time.
        var hasAgedInRealTime = block.RetentionStart > now && now - block.Written > retention;
        return block.RetentionStart < expireBefore || hasAgedInRealTime;
    }

    private IEnumerable<ArraySegment<Traceroute>> Cut(Traceroute[] traceroutes)
    {
        var (first, cuts) = (0, 0);
        for (var i = 1; i <= traceroutes.Length; i++)
        {
            var isEndOrFull = i == traceroutes.Length || i - first == BlockSize;
            var cutsByTime = !isEndOrFull && cuts < MaxCutsByTime && traceroutes[i].Time - traceroutes[first].Time > Slack(retention);
            if (cutsByTime)
            {
                cuts++;
            }

            if (isEndOrFull || cutsByTime)
            {
                yield return new ArraySegment<Traceroute>(traceroutes, first, i - first);
                first = i;
            }
        }
    }

    private sealed record NewBlock(Block Block, Func<Document> Pack);
}

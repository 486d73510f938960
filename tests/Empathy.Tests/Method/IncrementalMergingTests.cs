namespace Empathy.Tests.Method;

public class IncrementalMergingTests
{
    private static readonly AnalysisOptions Options = new() { MaxGap = TimeSpan.FromHours(1) };

    [Fact]
    public void It_gives_the_changes_of_a_whole_merge_as_candidates_come_and_go()
    {
        var reused = 0;
        for (var seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            var all = CandidatesOf(seed % 2 == 0 ? RandomTraceroutes.Troubled(random, 100) : RandomTraceroutes.Stormy(random, 70));
            var present = all.Where(_ => random.Next(4) > 0).ToList();
            var merging = new IncrementalMerging(Options);
            List<Change> last = [];
            for (var step = 0; step < 30 && all.Length > 0; step++)
            {
                var toggled = all[random.Next(all.Length)];
                if (present.RemoveAll(candidate => ReferenceEquals(candidate, toggled)) == 0)
                {
                    present.Add(toggled);
                }

                var changes = merging.Merge(present);

                Assert.Equal(Describe(Merging.Merge(present, Options)), Describe(changes));
                reused += changes.Intersect(last).Count();
                last = changes;
            }
        }

        Assert.True(reused > 1000, $"Only {reused} changes were kept from one merge to the next.");
    }

    private static Candidate[] CandidatesOf(List<Traceroute> traceroutes)
    {
        // With so much lateness nothing becomes final, and so no candidate is forgotten.
        var online = new OnlineRun(Options, lateness: TimeSpan.FromDays(30));
        online.Add(traceroutes);
        return [.. online.Candidates];
    }

    private static string[] Describe(List<Change> changes) =>
    [
        .. changes.Select(change => $"{change.Span.Start:O} {change.Span.End:O} {string.Join(' ', change.Events.Select(e => e.Id))} "
            + string.Join(' ', change.Cause.Select(candidate => $"{candidate.Address}@{candidate.Window.Start:O}"))).Order(StringComparer.Ordinal),
    ];
}

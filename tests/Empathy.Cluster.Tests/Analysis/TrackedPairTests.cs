using Empathy.Tests.Method;

namespace Empathy.Cluster.Tests;

public class TrackedPairTests
{
    private static readonly Pair Pair = new("a", "z");

    [Theory]
    [InlineData(Method.Paper)]
    [InlineData(Method.Robust)]
    public void Disorder_compaction_and_checkpoints_leave_the_transitions_of_a_plain_tracker(Method method)
    {
        var random = new Random(11);
        var settings = new ClusterSettings { Analysis = new AnalysisOptions { Method = method, MaxGap = TimeSpan.FromHours(1) } };
        var traceroutes = Enumerable.Range(0, 600).Select(round => RandomTraceroute(random, round)).ToArray();
        var sink = new TransitionSink(settings);
        var pair = new TrackedPair(0, new PackedPair(Pair));

        var instants = 0;
        foreach (var batch in traceroutes.OrderBy(t => t.Time.AddMinutes(random.Next(60))).Chunk(3))
        {
            instants += pair.Observe(batch, lateBefore: batch.Min(t => t.Time).AddHours(-1), sink);
            Assert.All(batch.Where(t => t.Time == pair.LastTime), t => Assert.True(pair.Holds(t)));
            pair = random.Next(10) == 0 ? ThroughCheckpoint(pair) : pair;
        }

        Assert.Null(pair.Await(Traceroute.LatestTime, sink));

        var expected = Core.Analysis.Run(new TracerouteSet(traceroutes), settings.Analysis).Transitions;
        Assert.Equal((traceroutes.Length, expected.Count), (instants, (int)sink.Changes));
        Assert.Equal(expected, expected.Select(transition => pair.FindTransition(transition.Window.End, Signal.Move)));
        Assert.True(pair.Forget(DateTime.MaxValue, settings.Analysis));
    }

    [Fact]
    public void They_also_leave_its_streaks_and_degradations()
    {
        var random = new Random(5);
        var options = new AnalysisOptions { AutoThreshold = true, MaxGap = TimeSpan.FromHours(4) };
        var signals = new HashSet<Signal>();
        foreach (var own in Troubled(random, 150).GroupBy(traceroute => traceroute.Pair))
        {
            var sink = new TransitionSink(new ClusterSettings { Analysis = options });
            var pair = new TrackedPair(0, new PackedPair(own.Key));
            foreach (var batch in own.OrderBy(t => t.Time.AddMinutes(random.Next(30))).Chunk(2))
            {
                pair.Observe(batch, lateBefore: batch.Min(t => t.Time).AddMinutes(-30), sink);
                pair = random.Next(10) == 0 ? ThroughCheckpoint(pair) : pair;
            }

            var expected = new Findings();
            var tracker = new PairTracker(own.Key, options, new PairMemory());
            own.ToList().ForEach(traceroute => tracker.Add(traceroute, expected));
            Assert.Equal(LastForms(expected.Streaks), LastForms(SentStreaks(sink)));
            Assert.All(
                expected.Degradations.GroupBy(found => (found.Window.End, Signal: found.Degradation!.Kind.ToSignal())),
                forms => Assert.Equal(forms.Last(), pair.FindTransition(forms.Key.End, forms.Key.Signal)));
            signals.UnionWith(expected.Streaks.Select(streak => streak.Signal));
        }

        Assert.Equal([Signal.Lasting, Signal.Delay, Signal.Loss], signals.Order());
    }

    [Fact]
    public void And_its_episodes_and_their_ends()
    {
        var random = new Random(2);
        var options = new AnalysisOptions { MaxGap = HurtMesh.MaxGap };
        var traceroutes = new HurtMesh(random, rounds: 400).Traceroutes;
        var now = traceroutes[^1].Time;
        var signals = new HashSet<Signal>();
        foreach (var own in traceroutes.GroupBy(traceroute => traceroute.Pair.Tracked))
        {
            var sink = new TransitionSink(new ClusterSettings { Analysis = options });
            var pair = new TrackedPair(0, new PackedPair(own.Key));
            Core.Episode[] told = [];
            foreach (var batch in own.OrderBy(t => t.Time.AddMinutes(random.Next(30))).Chunk(2))
            {
                pair.Observe(batch, lateBefore: batch.Min(t => t.Time).AddMinutes(-30), sink);
                told = pair.NewsAfter < batch[0].Time ? pair.TakeEpisodes(batch[0].Time, options) ?? told : told;
                (pair, told) = random.Next(20) == 0 ? (ThroughCheckpoint(pair), []) : (pair, told);
            }

            told = pair.NewsAfter < now ? pair.TakeEpisodes(now, options) ?? told : told;

            var expected = new Findings();
            var tracker = new PairTracker(own.Key, options, new PairMemory());
            own.ToList().ForEach(traceroute => tracker.Add(traceroute, expected));
            Assert.Equal([.. Core.Episode.LastVersions(expected.Episodes), .. tracker.OpenGap(now) is { } gap ? new[] { gap } : []], told);
            Assert.All(
                told.Select(episode => new ReturnQuestion(own.Key, episode.Signal, own.Key.Target, episode.Transition.Window.End)),
                question => Assert.Equal(question.FirstAnswer(expected.Reliefs), pair.Answer(question)));
            signals.UnionWith(told.Select(episode => episode.Signal));
        }

        Assert.Equal([Signal.Delay, Signal.Loss, Signal.Reach, Signal.Silence], signals.OrderBy(signal => $"{signal}", StringComparer.Ordinal));
    }

    [Fact]
    public void Weak_streaks_are_dropped_where_one_partition_alone_makes_the_mesh_large()
    {
        var detector = new LargeMeshDetector(new AnalysisOptions { AutoThreshold = true });
        var time = Mesh.TimeOf(0);
        Streak StreakOf(double surprise, int hours) => new(
            default, Signal.Lasting, new Window(time.AddHours(hours), time.AddHours(hours)), new Strength(Strength.ToEighths(surprise), 1, 1, 1));
        List<Streak> streaks = [StreakOf(2, hours: -2), StreakOf(2, hours: 3), StreakOf(9, hours: 3), StreakOf(2, hours: 25)];

        for (var pairs = 0; pairs < MeshSizes.Large; pairs++)
        {
            detector.RemoveWeakStreaks(streaks);
            Assert.Equal(4, streaks.Count);
            detector.Count(new TrackedPair(pairs, new PackedPair(Pair)), time);
        }

        detector.RemoveWeakStreaks(streaks);
        Assert.Equal([StreakOf(2, hours: -2), StreakOf(9, hours: 3), StreakOf(2, hours: 25)], streaks);
    }

    [Fact]
    public void A_partitions_crossing_counts_match_the_moves_that_it_has_sent()
    {
        var random = new Random(3);
        var options = new AnalysisOptions { MaxGap = TimeSpan.FromHours(1) };
        var sink = new TransitionSink(new ClusterSettings { Analysis = options });
        var pair = new TrackedPair(0, new PackedPair(Pair));
        var traceroutes = Enumerable.Range(0, 120).Select(round => RandomTraceroute(random, round)).ToArray();
        foreach (var traceroute in traceroutes[..100].OrderBy(t => t.Time.AddMinutes(random.Next(60))))
        {
            pair.Observe([traceroute], lateBefore: traceroute.Time.AddHours(-1), sink);
        }

        var sent = Sent(sink);
        pair.Observe(traceroutes.AsSpan(100), lateBefore: traceroutes[100].Time, sink);

        var addresses = traceroutes.SelectMany(t => t.Path.Addresses()).Distinct();
        CrossingQuestion[] questions = [.. addresses.SelectMany(address => traceroutes[..60].Select(t => new CrossingQuestion(address, t.Time)))];
        var ofMoves = new CrossingTally(questions);
        foreach (var own in sent.GroupBy(one => one.Address, one => one.Edit))
        {
            var moves = new AddressMoves(options);
            var applied = random.Next(own.Count() + 1);
            moves.Apply([.. own.Take(applied)], Traceroute.EarliestTime);
            moves.CountInto(ofMoves.Addresses[own.Key], pending: [.. own.Skip(applied)]);
        }

        var expected = new Findings();
        var tracker = new PairTracker(Pair, options, new PairMemory());
        Array.ForEach(traceroutes, traceroute => tracker.Add(traceroute, expected));
        Assert.Equal(CrossingCounter.Count(expected.Transitions, questions), sink.Count(questions).Zip(ofMoves.Answers(), (x, y) => x + y));
    }

    private static HashSet<Streak> LastForms(List<Streak> streaks) =>
        [.. streaks.GroupBy(streak => streak.Key).Select(forms => forms.Last()).Where(streak => streak.Strength != default)];

    private static List<Streak> SentStreaks(TransitionSink sink) =>
    [
        .. from sent in Sent(sink)
           let move = sent.Edit.Move
           where move.Signal != Signal.Move
           select new Streak(new ExtendedAddress(sent.Address, sent.Edit.Side), move.Signal, move.Window, move.Strength),
    ];

    private static List<(Address Address, MoveEdit Edit)> Sent(TransitionSink sink)
    {
        List<(Address, MoveEdit)> sent = [];
        foreach (var batch in sink.TakeUnsent())
        {
            var reader = new MoveEditReader(batch.Edits);
            foreach (var address in batch.Addresses)
            {
                sent.Add((address, reader.Next()));
            }
        }

        return sent;
    }

    private static TrackedPair ThroughCheckpoint(TrackedPair pair) => TrackedPair.Read(Document.Pack(pair.Write).Open("pair"));

    /// <summary>New routers keep appearing, some hops are silent or have several, and now and then a path is very long.</summary>
    private static Traceroute RandomTraceroute(Random random, int round)
    {
        var hops = Enumerable.Range(0, random.Next(40) == 0 ? 200 : 5).Select(hop => random.Next(12) switch
        {
            0 => "*",
            1 => $"r{hop}-{round / 20}|s{hop}",
            2 => $"s{hop}",
            _ => $"r{hop}-{round / 20}",
        });
        var time = Mesh.TimeOf(round).AddTicks(random.Next(2) * random.Next(100_000_000)).AddHours(round / 250 * 3);
        return new Traceroute(Pair, time, TracePath.Parse($"{string.Join(' ', hops)} z"), random.Next(3) == 0 ? null : round, random.Next(-2, 3));
    }
}

using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>The tracker after one traceroute. It holds all of that traceroute but the flow.</summary>
internal sealed record Step(PairState State, int? Flow)
{
    public DateTime Time => State.Time;

    public Traceroute Traceroute(Pair pair) => new(pair, State.Time, State.Measured, State.Rtt, Flow);
}

/// <summary>All that is known of one pair. Immutable, so the pair's grain, its partition and a checkpoint can share it.</summary>
/// <param name="Pair">The pair.</param>
/// <param name="Sealed">The last step that no traceroute can come before any more.</param>
/// <param name="Open">The steps after it, in time order and one per instant.</param>
internal sealed record PairImage(Pair Pair, Step? Sealed, ImmutableArray<Step> Open)
{
    public Step? Head => Before(Open.Length);

    public DateTime LastTime => Head?.Time ?? DateTime.MinValue;

    public static PairImage Empty(Pair pair) => new(pair, null, []);

    public static PairImage Read(PackReader reader, AnalysisOptions options)
    {
        var image = new PairImage(reader.Pair(), reader.Flag() ? new Step(ReadState(reader), null) : null, []);
        return image with { Open = [.. image.Track(image.Sealed, reader.List(reader.Traceroute), [], options)] };
    }

    public void Write(PackWriter writer)
    {
        writer.Pair(Pair);
        writer.Flag(Sealed is not null);
        if (Sealed is not null)
        {
            WriteState(writer, Sealed.State);
        }

        writer.Number(Open.Length);
        foreach (var step in Open)
        {
            writer.Traceroute(step.Traceroute(Pair));
        }
    }

    public bool Holds(Traceroute traceroute) =>
        IndexFrom(traceroute.Time) is var at && at < Open.Length && Open[at].Traceroute(Pair) == traceroute;

    /// <summary>The same traceroute, made of this pair and of an equal path that it has lately taken, so that they are kept once.</summary>
    public Traceroute Share(Traceroute traceroute)
    {
        for (var i = Open.Length; i >= Math.Max(0, Open.Length - 8); i--)
        {
            if (Before(i)?.State.Measured is { } path && path.Equals(traceroute.Path))
            {
                return traceroute with { Pair = Pair, Path = path };
            }
        }

        return traceroute with { Pair = Pair };
    }

    /// <summary>Takes traceroutes that come after the sealed ones, in any order, and then seals those before a time.</summary>
    public PairOutcome Observe(Traceroute[] traceroutes, DateTime sealBefore, AnalysisOptions options)
    {
        traceroutes = InOrder(traceroutes);
        var kept = IndexFrom(traceroutes[0].Time);
        var redone = kept == Open.Length ? [] : TraceroutesFrom(kept);
        List<Transition> before = [], after = [];
        Track(Before(kept), redone, before, options);
        var fresh = Track(Before(kept), redone.Length == 0 ? traceroutes : InOrder([.. redone, .. traceroutes]), after, options);

        Step[] steps = [.. Open.AsSpan(..kept), .. fresh];
        var count = 0;
        while (count < steps.Length && steps[count].Time < sealBefore)
        {
            count++;
        }

        var image = new PairImage(Pair, count == 0 ? Sealed : steps[count - 1], [.. steps.AsSpan(count..)]);
        return new PairOutcome(image, Difference(before, after), steps.Length - Open.Length);
    }

    /// <summary>What would change if the pair were never measured again.</summary>
    public Edit[] Finish(AnalysisOptions options)
    {
        var tracker = new PairTracker(Pair, options, Head?.State);
        List<Transition> before = [.. tracker.Waiting], after = [];
        tracker.Finish(after);
        return Difference(before, after);
    }

    private static Traceroute[] InOrder(Traceroute[] traceroutes) => traceroutes.Length == 1
        ? traceroutes
        : [.. traceroutes.Order(Comparer<Traceroute>.Create(Traceroute.Compare)).DistinctBy(traceroute => traceroute.Time)];

    /// <summary>What is taken back comes first, so that a transition can be replaced by another with the same key.</summary>
    private static Edit[] Difference(List<Transition> before, List<Transition> after)
    {
        List<Edit> edits = [];
        Collect(before, after, present: false);
        Collect(after, before, present: true);
        return [.. edits];

        void Collect(List<Transition> these, List<Transition> others, bool present)
        {
            // Nearly always there are a handful, and then a set costs more than it saves.
            ICollection<Transition> known = others.Count > 8 ? others.ToHashSet() : others;
            foreach (var transition in these)
            {
                if (!known.Contains(transition))
                {
                    edits.Add(new Edit(transition, present));
                }
            }
        }
    }

    private static PairState ReadState(PackReader reader) => new(
        reader.Time(),
        reader.Path(),
        reader.Rtt(),
        new KnownPath(reader.Path(), reader.Immutable(reader.Time)),
        (byte)reader.Number(),
        reader.Time(),
        reader.Immutable(() => (reader.Transition(), (byte)reader.Number())));

    private static void WriteState(PackWriter writer, PairState state)
    {
        writer.Time(state.Time);
        writer.Path(state.Measured);
        writer.Rtt(state.Rtt);
        writer.Path(state.Known.Path);
        writer.List(state.Known.LastSeen, writer.Time);
        writer.Number(state.Rounds);
        writer.Time(state.LastChange);
        writer.List(state.Waiting, waiting =>
        {
            writer.Transition(waiting.Transition);
            writer.Number(waiting.Rounds);
        });
    }

    private Step? Before(int index) => index == 0 ? Sealed : Open[index - 1];

    private int IndexFrom(DateTime time) => time > LastTime ? Open.Length : Search(time);

    private int Search(DateTime time) => Open.FirstWhere(step => step.Time >= time);

    private Traceroute[] TraceroutesFrom(int index) => [.. Open.Skip(index).Select(step => step.Traceroute(Pair))];

    /// <summary>Runs a tracker on from a step. The output gets what it gives out, and then what is still waiting.</summary>
    private Step[] Track(Step? from, Traceroute[] traceroutes, List<Transition> output, AnalysisOptions options)
    {
        Step[] steps = traceroutes.Length == 0 ? [] : new Step[traceroutes.Length];
        PairTracker? tracker = null;
        for (var i = 0; i < steps.Length; i++)
        {
            (tracker ??= new PairTracker(Pair, options, from?.State)).Add(traceroutes[i], output);
            from = steps[i] = new Step(tracker.State!.Value, traceroutes[i].Flow);
        }

        foreach (var (transition, _) in from?.State.Waiting ?? [])
        {
            output.Add(transition);
        }

        return steps;
    }
}

/// <param name="Image">The pair afterwards.</param>
/// <param name="Edits">How its transitions changed.</param>
/// <param name="NewInstants">How many of the traceroutes were at an instant that had none.</param>
[Immutable]
internal sealed record PairOutcome(PairImage Image, Edit[] Edits, int NewInstants);

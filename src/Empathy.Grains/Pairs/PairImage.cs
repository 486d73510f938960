using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>A transition that is added, or taken back.</summary>
internal readonly record struct Edit(Transition Transition, bool Present);

/// <summary>All that is known of one pair. Immutable, so the pair's grain, its partition and a checkpoint can share it.</summary>
/// <param name="Pair">The pair.</param>
/// <param name="Sealed">The tracker after the traceroutes that nothing can come before any more.</param>
/// <param name="Open">The traceroutes after those, in time order and one per instant.</param>
/// <param name="Head">The tracker after all of them.</param>
internal sealed record PairImage(Pair Pair, PairState? Sealed, ImmutableArray<Traceroute> Open, PairState? Head)
{
    public DateTime LastTime => Head?.Time ?? DateTime.MinValue;

    public static PairImage Empty(Pair pair) => new(pair, null, [], null);

    public static PairImage Read(PackReader reader, AnalysisOptions options)
    {
        var image = new PairImage(reader.Pair(), reader.Flag() ? ReadState(reader) : null, reader.Immutable(reader.Traceroute), null);
        return image with { Head = image.Track(image.Sealed, image.Open.AsSpan(), [], options) };
    }

    public void Write(PackWriter writer)
    {
        writer.Pair(Pair);
        writer.Flag(Sealed is not null);
        if (Sealed is { } state)
        {
            WriteState(writer, state);
        }

        writer.List(Open, writer.Traceroute);
    }

    public bool Holds(Traceroute traceroute) =>
        traceroute.Time <= LastTime && Open.FirstWhere(open => open.Time >= traceroute.Time) is var at && at < Open.Length && Open[at] == traceroute;

    /// <summary>An equal path that this pair has lately taken, so that its traceroutes can share one.</summary>
    public TracePath? Recall(TracePath path)
    {
        for (var i = Open.Length - 1; i >= Math.Max(0, Open.Length - 8); i--)
        {
            if (Open[i].Path.Equals(path))
            {
                return Open[i].Path;
            }
        }

        return path.Equals(Sealed?.Measured) ? Sealed.Value.Measured : null;
    }

    /// <summary>Takes traceroutes that come after the sealed ones, in any order, and then seals those before a time.</summary>
    public PairOutcome Observe(IReadOnlyList<Traceroute> traceroutes, DateTime sealBefore, AnalysisOptions options)
    {
        var merged = InOrder([.. traceroutes]);
        var continues = merged[0].Time > LastTime;
        merged = continues ? merged : InOrder([.. Open, .. merged]);
        List<Transition> before = [], after = [];
        Track(continues ? Head : Sealed, continues ? [] : Open.AsSpan(), before, options);
        var head = Track(continues ? Head : Sealed, merged, after, options);

        Traceroute[] open = continues && !Open.IsEmpty ? [.. Open, .. merged] : merged;
        var count = 0;
        while (count < open.Length && open[count].Time < sealBefore)
        {
            count++;
        }

        var state = count == 0 ? Sealed : count == open.Length ? head : Track(Sealed, open.AsSpan(..count), [], options);
        return new PairOutcome(new PairImage(Pair, state, [.. open.AsSpan(count..)], head), Difference(before, after), open.Length - Open.Length);
    }

    /// <summary>What would change if the pair were never measured again.</summary>
    public Edit[] Finish(AnalysisOptions options)
    {
        var tracker = new PairTracker(Pair, options, Head);
        List<Transition> before = [.. tracker.Waiting], after = [];
        tracker.Finish(after);
        return Difference(before, after);
    }

    private static Traceroute[] InOrder(Traceroute[] traceroutes)
    {
        Array.Sort(traceroutes, Traceroute.Compare);
        return traceroutes.Length == 1 ? traceroutes : [.. traceroutes.DistinctBy(traceroute => traceroute.Time)];
    }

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

    /// <summary>Runs a tracker on from a state. The output gets what it gives out, and then what is still waiting.</summary>
    private PairState? Track(PairState? state, ReadOnlySpan<Traceroute> traceroutes, List<Transition> output, AnalysisOptions options)
    {
        var tracker = new PairTracker(Pair, options, state);
        foreach (var traceroute in traceroutes)
        {
            tracker.Add(traceroute, output);
        }

        output.AddRange(tracker.Waiting);
        return traceroutes.IsEmpty ? state : tracker.State;
    }
}

/// <param name="Image">The pair afterwards.</param>
/// <param name="Edits">How its transitions changed.</param>
/// <param name="NewInstants">How many of the traceroutes were at an instant that had none.</param>
[Immutable]
internal sealed record PairOutcome(PairImage Image, Edit[] Edits, int NewInstants);

namespace Empathy.Grains;

/// <summary>
/// Encodes the evidence from one traceroute: streaks, degradations, episodes and reliefs. Checkpoints store these bytes as they are, so a
/// change here needs a new <see cref="MethodVersion"/>.
/// </summary>
internal static class EvidenceCodec
{
    public static void Write(ref VarintWriter writer, DateTime time, Findings findings, ref PathDictionary paths)
    {
        PairCodec.WriteTime(ref writer, time);
        writer.Number(findings.Streaks.Count);
        foreach (var streak in findings.Streaks)
        {
            writer.Number(paths.NumberOf(streak.Address.Address));
            writer.Number((int)streak.Address.Side);
            writer.Number((int)streak.Signal);
            PairCodec.Write(ref writer, streak.Window, time);
            streak.Strength.Write(ref writer);
        }

        writer.Number(findings.Degradations.Count);
        foreach (var transition in findings.Degradations)
        {
            Write(ref writer, transition, ref paths);
        }

        writer.Number(findings.Episodes.Count);
        foreach (var episode in findings.Episodes)
        {
            writer.Number((int)episode.Signal);
            Write(ref writer, episode.Transition, ref paths);
            PairCodec.WritePast(ref writer, episode.IsProven ? episode.ProvenAt : default, time);
            writer.Ticks(episode.Round.Ticks);
            writer.Number(episode.Bounces);
            writer.Number(episode.NeedsCompany ? 1 : 0);
            writer.Number(episode.IsRelapse ? 1 : 0);
            writer.Number(episode.FollowsLoss ? 1 : 0);
            PairCodec.WritePast(ref writer, episode.Until, time);
            if (episode.FirstBegan is { } first)
            {
                PairCodec.Write(ref writer, first, time);
            }
        }

        writer.Number(findings.Reliefs.Count);
        foreach (var relief in findings.Reliefs)
        {
            writer.Number((int)relief.Signal);
            PairCodec.Write(ref writer, new Window(relief.At, relief.KnownAt), time);
            writer.Number(relief.IsUnseen ? 1 : 0);
        }
    }

    /// <summary>Adds what the record holds to the findings.</summary>
    public static void Read(ReadOnlySpan<byte> record, Pair pair, in PathDictionary paths, Findings findings)
    {
        var reader = new VarintReader(record);
        var time = PairCodec.ReadTime(ref reader);
        for (var left = reader.Count(); left > 0; left--)
        {
            var address = new ExtendedAddress(paths.AddressAt(reader.Count()), (Side)reader.Count());
            findings.Streaks.Add(new Streak(address, (Signal)reader.Count(), PairCodec.ReadWindow(ref reader, time), Strength.Read(ref reader)));
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            findings.Degradations.Add(ReadTransition(ref reader, pair, paths));
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            var (signal, transition) = ((Signal)reader.Count(), ReadTransition(ref reader, pair, paths));
            var provenAt = PairCodec.ReadPast(ref reader, time);
            var episode = new Episode(signal, transition, provenAt == default ? DateTime.MaxValue : provenAt, new TimeSpan(reader.Ticks()))
            {
                Bounces = reader.Count(),
                NeedsCompany = reader.Count() != 0,
                IsRelapse = reader.Count() != 0,
                FollowsLoss = reader.Count() != 0,
                Until = PairCodec.ReadPast(ref reader, time),
            };
            findings.Episodes.Add(episode.Bounces > 1 ? episode with { FirstBegan = PairCodec.ReadWindow(ref reader, time) } : episode);
        }

        for (var left = reader.Count(); left > 0; left--)
        {
            var (signal, untilKnown) = ((Signal)reader.Count(), PairCodec.ReadWindow(ref reader, time));
            findings.Reliefs.Add(new Relief(signal, untilKnown.Start, untilKnown.End, IsUnseen: reader.Count() != 0));
        }
    }

    private static void Write(ref VarintWriter writer, Transition transition, ref PathDictionary paths)
    {
        PairCodec.Write(ref writer, transition, ref paths);
        writer.Number(transition.Degradation is null ? 0 : 1);
        if (transition.Degradation is { } degradation)
        {
            writer.Number((int)degradation.Kind);
            writer.Number(degradation.Onset is { } onset ? paths.NumberOf(onset) + 1 : 0);
            writer.Record(degradation.Before.Packed);
            writer.Record(degradation.During.Packed);
        }
    }

    private static Transition ReadTransition(ref VarintReader reader, Pair pair, in PathDictionary paths)
    {
        var transition = PairCodec.ReadTransition(ref reader, pair, paths);
        if (reader.Count() == 0)
        {
            return transition;
        }

        var kind = (IncidentKind)reader.Count();
        var onset = reader.Count() is > 0 and var numberPlusOne ? paths.AddressAt(numberPlusOne - 1) : null;
        return transition with { Degradation = new Degradation(kind, onset, HopTimings.FromPacked(reader.Record()), HopTimings.FromPacked(reader.Record())) };
    }
}

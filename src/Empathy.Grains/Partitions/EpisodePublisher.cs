namespace Empathy.Grains;

/// <summary>Gives the coordinator the episodes of one partition's pairs, for one <see cref="Epoch"/>: at first all, and then what has changed.</summary>
internal sealed class EpisodePublisher(PartitionState state, AnalysisOptions options)
{
    private const int PairsPerMessage = 10_000;

    private IEnumerator<PairEpisodes>? _pass;
    private (long Position, DateTime Now)? _lastPass;

    /// <inheritdoc cref="IPartitionGrain.Episodes"/>
    public EpisodeNews Take(DateTime now, bool isExact)
    {
        if (_pass is null && !isExact && _lastPass == (state.Position, now))
        {
            return new EpisodeNews([], IsLast: true);
        }

        if (_pass is null)
        {
            _pass = Pass(state.AllPairs(), now, takesAll: isExact || _lastPass is null, isExact).GetEnumerator();
            _lastPass = (state.Position, now);
            state.Delays.MoveTo(now);
            state.Delays.ForgetOld();
        }

        List<PairEpisodes> pairs = [];
        while (pairs.Count < PairsPerMessage && _pass.MoveNext())
        {
            pairs.Add(_pass.Current);
        }

        _pass = pairs.Count < PairsPerMessage ? null : _pass;
        return new EpisodeNews([.. pairs], IsLast: _pass is null);
    }

    private IEnumerable<PairEpisodes> Pass(IReadOnlyList<TrackedPair> pairs, DateTime now, bool takesAll, bool isExact)
    {
        foreach (var pair in pairs.Where(pair => takesAll || pair.NewsAfter < now))
        {
            var heardUntil = isExact ? now : Sequences.Max(now - state.Delays[pair.Pair.Origin], Sequences.Min(now, state.LateBefore));
            if ((takesAll || pair.NewsAfter < heardUntil) && pair.TakeEpisodes(heardUntil, options) is { } episodes)
            {
                yield return new PairEpisodes(pair.Id, episodes);
            }
        }
    }
}

/// <summary>All the episodes of one pair. They replace those that it had.</summary>
internal readonly record struct PairEpisodes(long Pair, Episode[] Episodes);

/// <param name="Pairs">The pairs whose episodes have changed.</param>
/// <param name="IsLast">False if the caller must call again for more.</param>
[Immutable, Alias("empathy.episode-news")]
internal sealed record EpisodeNews(PairEpisodes[] Pairs, bool IsLast) : IPacked<EpisodeNews>
{
    public static EpisodeNews Read(PackReader reader) =>
        new(reader.List(() => new PairEpisodes(reader.Number(), reader.List(() => ReadEpisode(reader)))), reader.Flag());

    public void Write(PackWriter writer)
    {
        writer.List(Pairs, pair =>
        {
            writer.Number(pair.Pair);
            writer.List(pair.Episodes, episode => Write(writer, episode));
        });
        writer.Flag(IsLast);
    }

    private static Episode ReadEpisode(PackReader reader) => new((Signal)reader.Number(), reader.Transition(), reader.Time(), new TimeSpan(reader.Number()))
    {
        Bounces = reader.Count(),
        NeedsCompany = reader.Flag(),
        IsRelapse = reader.Flag(),
        FollowsLoss = reader.Flag(),
        Until = reader.Time(),
        FirstBegan = reader.OptionalWindow(),
    };

    private static void Write(PackWriter writer, Episode episode)
    {
        writer.Number((int)episode.Signal);
        writer.Transition(episode.Transition);
        writer.Time(episode.ProvenAt);
        writer.Number(episode.Round.Ticks);
        writer.Number(episode.Bounces);
        writer.Flag(episode.NeedsCompany);
        writer.Flag(episode.IsRelapse);
        writer.Flag(episode.FollowsLoss);
        writer.Time(episode.Until);
        writer.OptionalWindow(episode.FirstBegan);
    }
}

[RegisterConverter]
internal sealed class EpisodeNewsPacker : Packer<EpisodeNews>;

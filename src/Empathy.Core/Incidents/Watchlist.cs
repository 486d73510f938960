using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>Asks when one pair of an incident was back to normal.</summary>
/// <param name="Pair">The pair, as it is tracked.</param>
/// <param name="Signal">What the incident did to it.</param>
/// <param name="Address">For a change of path, the address that it must cross again. Otherwise its destination.</param>
/// <param name="Since">The end of the pair's transition in the incident.</param>
internal readonly record struct ReturnQuestion(Pair Pair, Signal Signal, Address Address, DateTime Since)
{
    /// <param name="reliefs">The pair's, in the order in which it gave them.</param>
    public Relief? FirstAnswer(IEnumerable<Relief> reliefs)
    {
        foreach (var relief in reliefs)
        {
            var isGone = relief.Signal == Signal.Move && Signal != Signal.Silence;
            if (relief.At > Since && (isGone || relief.Signal == Signal))
            {
                return relief;
            }
        }

        return null;
    }
}

/// <summary>An incident that is watched until it is over.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Began">When its latest occurrence began.</param>
/// <param name="IsFinal">True once the incident has been reported as final.</param>
/// <param name="Pairs">Its pairs, each with its return to normal once that is final.</param>
internal sealed record Watch(string Id, DateTime Began, bool IsFinal, ImmutableArray<(ReturnQuestion Question, Relief? Return)> Pairs)
{
    /// <summary>False for harm, which lasts for as long as any of its pairs is hurt.</summary>
    public bool EndsByRecovery => Pairs is [] or [{ Question.Signal: Signal.Move }, ..];
}

/// <summary>How an incident stands: the one fact behind being over, being open, and the end of its alert.</summary>
/// <param name="Over">As <see cref="Incident.Over"/>.</param>
/// <param name="StillAffected">As <see cref="Incident.StillAffected"/>.</param>
internal readonly record struct Standing(DateTime? Over, int? StillAffected);

/// <summary>Works out how each incident stands, from the returns of all its pairs. Construct it, have its <see cref="Questions"/> answered, and conclude.</summary>
internal sealed class Watchlist
{
    private readonly CorrelationResult _result;

    // The watches of the incidents as they are currently reported.
    private readonly Watch[] _reported;

    // The watches of the incidents that can still grow, without their provisional part. They are needed if that is withdrawn.
    private readonly Watch[] _unfinished;

    /// <param name="result">A correlation's result. Its state still has the watches of the last one.</param>
    /// <param name="options">The paper's method watches nothing.</param>
    public Watchlist(CorrelationResult result, AnalysisOptions options)
    {
        var earlier = result.Next.Watches.ToDictionary(watch => watch.Id);
        IEnumerable<Watch> WatchesOf(IEnumerable<Incident> incidents, bool isFinal) =>
            from incident in incidents
            where options.Method == Method.Robust && incident.Kind.CanBeOver()
            let questions = incident.Transitions.Select(transition => QuestionFor(transition, incident)).OfType<ReturnQuestion>()
            select WatchOf(incident.Id, (incident.LastBegan ?? incident.Window).End, isFinal, questions);

        Watch WatchOf(string id, DateTime began, bool isFinal, IEnumerable<ReturnQuestion> questions)
        {
            var settled = (earlier.GetValueOrDefault(id)?.Pairs ?? []).ToDictionary();
            return new Watch(id, began, isFinal, [.. questions.Distinct().Select(question => (question, settled.GetValueOrDefault(question)))]);
        }

        _result = result;
        _reported =
        [
            .. WatchesOf(result.FinalIncidents, isFinal: true).Concat(WatchesOf(result.ProvisionalIncidents, isFinal: false))
                .Concat(earlier.Values.Where(watch => watch.IsFinal)).DistinctBy(watch => watch.Id),
        ];
        _unfinished =
        [
            .. WatchesOf(result.Next.Flaps.Select(flap => flap.Incident), isFinal: false),
            .. result.Next.Harm.Select(group => WatchOf(group.Id, group.Window.End, isFinal: false, group.Members.Select(member => QuestionFor(member, group.Signal)))),
        ];
        var unsettled = _reported.Concat(_unfinished).SelectMany(watch => watch.Pairs).Where(pair => pair.Return is null);
        Questions = [.. unsettled.Select(pair => pair.Question).Distinct()];
    }

    public IReadOnlyList<ReturnQuestion> Questions { get; }

    /// <summary>The result with each incident's <see cref="Standing"/> filled in.</summary>
    /// <param name="answers">For each question, the pair's return to normal, if there was one.</param>
    /// <param name="now">The time that the traceroutes have reached.</param>
    public CorrelationResult Conclude(IReadOnlyList<Relief?> answers, DateTime now)
    {
        var returns = Questions.Zip(answers).ToDictionary();
        var finalBefore = _result.Next.FinalBefore;
        Relief?[] ReturnsOf(Watch watch) =>
            [.. watch.Pairs.Select(pair => pair.Return ?? returns[pair.Question]).Select(relief => relief?.KnownAt > WatchedUntil(watch) ? null : relief)];
        Watch WithSettledReturns(Watch watch) => watch with
        {
            Pairs = [.. watch.Pairs.Select(pair => (pair.Question, pair.Return ?? (returns[pair.Question] is var relief && relief?.KnownAt < finalBefore ? relief : null)))],
        };

        Dictionary<string, Standing> standings = [];
        List<Watch> kept = [];
        foreach (var watch in _reported)
        {
            var reliefs = ReturnsOf(watch);
            var undoneAt = watch.EndsByRecovery && _result.UndoneAt.TryGetValue(watch.Id, out var time) ? time : (DateTime?)null;
            var standing = StandingOf(watch, reliefs, undoneAt);
            standings[watch.Id] = now > WatchedUntil(watch) && standing.StillAffected > 0 ? standing with { StillAffected = null } : standing;

            var awaitsRecovery = watch.EndsByRecovery && standing.Over is null;
            var hasAllReturns = Array.TrueForAll(reliefs, relief => relief?.KnownAt < finalBefore);
            var isSettled = finalBefore > WatchedUntil(watch) || undoneAt < finalBefore || (hasAllReturns && !awaitsRecovery);
            if (watch.IsFinal && !isSettled)
            {
                kept.Add(watch);
            }
        }

        Incident WithStanding(Incident incident) => standings.Remove(incident.Id, out var standing) ? incident.With(standing) : incident;
        return _result with
        {
            Next = _result.Next with { Watches = [.. kept.Concat(_unfinished).DistinctBy(watch => watch.Id).Select(WithSettledReturns)] },
            FinalIncidents = Array.ConvertAll(_result.FinalIncidents, WithStanding),
            ProvisionalIncidents = Array.ConvertAll(_result.ProvisionalIncidents, WithStanding),
            StandingOfEarlier = standings,
        };
    }

    /// <summary>An outage is watched for as long as its pairs are measured, and delay and loss until they are normal even to a daily pair.</summary>
    private static DateTime WatchedUntil(Watch watch) => watch.Pairs.FirstOrDefault().Question.Signal switch
    {
        Signal.Reach => DateTime.MaxValue,
        Signal.Delay or Signal.Loss => watch.Began + TimeSpan.FromDays(Robust.HabitRounds) + Robust.Memory,
        _ => watch.Began + Robust.Memory,
    };

    /// <summary>It is over when its last pair is back. Pairs that are no longer measured do not hold that up, and do not bring it about.</summary>
    private static Standing StandingOf(Watch watch, Relief?[] reliefs, DateTime? undoneAt)
    {
        if (watch.Pairs is [{ Question.Signal: Signal.Silence }, ..])
        {
            // A source is back with its first traceroute, whichever of its pairs it goes on to measure.
            var firstOfSource = watch.Pairs.Zip(reliefs, (pair, relief) => (pair.Question.Pair.Origin, Relief: relief)).GroupBy(pair => pair.Origin, pair => pair.Relief)
                .ToDictionary(source => source.Key, Relief.First);
            reliefs = [.. watch.Pairs.Select(pair => firstOfSource[pair.Question.Pair.Origin])];
        }

        DateTime[] back = [.. reliefs.Where(relief => relief is { IsUnseen: false }).Select(relief => relief!.Value.At)];
        var waiting = reliefs.Count(relief => relief is null);
        var over = new DateTime?[] { waiting == 0 && back.Length > 0 ? back.Max() : null, undoneAt }.Min();
        return new Standing(over, over is null && reliefs.Length > 0 ? waiting : null);
    }

    private static ReturnQuestion QuestionFor(Transition transition, Signal signal) =>
        new(transition.Pair.Tracked, signal, transition.Pair.Tracked.Target, transition.Window.End);

    /// <summary>The question that tells when a pair is back to normal. Null if it was rerouted without leaving a suspect.</summary>
    private static ReturnQuestion? QuestionFor(Transition transition, Incident incident)
    {
        if (incident.Kind.IsHarm())
        {
            return QuestionFor(transition, incident.Kind.ToSignal());
        }

        var left = incident.Suspects.Where(suspect => suspect.Role == SuspectRole.Left).Select(suspect => suspect.Address)
            .FirstOrDefault(address => transition.Before.Contains(address) && !transition.After.Contains(address));
        return left is null ? null : new ReturnQuestion(transition.Pair.Tracked, Signal.Move, left, transition.Window.End);
    }
}

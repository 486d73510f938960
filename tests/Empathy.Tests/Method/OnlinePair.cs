namespace Empathy.Tests.Method;

/// <summary>One pair of an <see cref="OnlineRun"/>. It runs its tracker over all its traceroutes each time that one is added.</summary>
internal sealed class OnlinePair
{
    private readonly List<Traceroute> _traceroutes = [];
    private PairTracker? _tracker;

    /// <summary>With the changes marked as followed, and with each streak only in its last form.</summary>
    public Findings Found { get; private set; } = new();

    public void Add(Traceroute traceroute)
    {
        _traceroutes.Add(traceroute);
        _tracker = null;
    }

    /// <summary>Its episodes, with the gap that it has at this time.</summary>
    public IEnumerable<Core.Episode> Episodes(DateTime now) => [.. Core.Episode.LastVersions(Found.Episodes), .. _tracker!.OpenGap(now) is { } gap ? new[] { gap } : []];

    /// <summary>Takes the news that no traceroute will come before a time. Returns true if <see cref="Found"/> is a new object.</summary>
    public bool Update(AnalysisOptions options, DateTime lateBefore, bool isFlush)
    {
        _traceroutes.Sort(Traceroute.Compare);
        if (_tracker is not null && !isFlush && (_tracker.State is null || lateBefore - _traceroutes[^1].Time <= options.MaxGap))
        {
            return false;
        }

        Found = new Findings();
        _tracker = new PairTracker(options.Tracked(_traceroutes[0].Pair), options, new PairMemory());
        _traceroutes.ForEach(traceroute => _tracker.Add(traceroute, Found));
        _tracker.Await(lateBefore, Found);
        if (isFlush)
        {
            _tracker.Pause(Found.Transitions);
        }

        Found.MarkFollowedTransitions();
        Streak[] lastForms = [.. Found.Streaks.GroupBy(streak => streak.Key).Select(same => same.Last())];
        Found.Streaks.Clear();
        Found.Streaks.AddRange(lastForms);
        return true;
    }

    /// <summary>Answers as though it had forgotten all before a time.</summary>
    public Relief? Answer(ReturnQuestion question, DateTime keepFrom)
    {
        var returns =
            from change in Found.Transitions
            where question.Signal == Signal.Move && change.IsChange && change.Window.End > question.Since && change.Window.End >= keepFrom
            where change.After.Contains(question.Address)
            select (Relief?)new Relief(Signal.Move, change.Window.End, change.Window.End);
        return Relief.First([question.FirstAnswer(Found.Reliefs.Where(relief => relief.KnownAt >= keepFrom)), .. returns]);
    }
}

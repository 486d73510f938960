namespace Empathy.Tests.Method;

/// <summary>One pair of an <see cref="OnlineRun"/>. It runs its tracker over all its traceroutes each time that one is added.</summary>
internal sealed class OnlinePair
{
    private readonly List<Traceroute> _traceroutes = [];
    private bool _isUpToDate;
    private bool _isFinished;

    /// <summary>With the changes marked as followed, and with each streak only in its last form.</summary>
    public Findings Found { get; private set; } = new();

    public void Add(Traceroute traceroute)
    {
        _traceroutes.Add(traceroute);
        _isUpToDate = false;
    }

    /// <summary>Ends the pair if it was last measured before a time. Returns true if <see cref="Found"/> is a new object.</summary>
    public bool Update(AnalysisOptions options, DateTime finishBefore)
    {
        _traceroutes.Sort(Traceroute.Compare);
        var isFinished = _traceroutes[^1].Time < finishBefore;
        if (_isUpToDate && isFinished == _isFinished)
        {
            return false;
        }

        Found = new Findings();
        var tracker = new PairTracker(_traceroutes[0].Pair, options, new PairMemory());
        _traceroutes.ForEach(traceroute => tracker.Add(traceroute, Found));
        if (isFinished)
        {
            tracker.Finish(Found.Transitions);
        }

        Found.MarkFollowedTransitions();
        Streak[] lastForms = [.. Found.Streaks.GroupBy(streak => streak.Key).Select(same => same.Last())];
        Found.Streaks.Clear();
        Found.Streaks.AddRange(lastForms);
        _isUpToDate = true;
        _isFinished = isFinished;
        return true;
    }

    /// <summary>Answers as though it had forgotten all before a time.</summary>
    public DateTime? Answer(ReturnQuestion question, DateTime keepFrom)
    {
        var returns = question.Signal == Signal.Move
            ? from change in Found.Transitions
              where change.IsChange && change.Window.End > question.Since && change.After.Contains(question.Address)
              select change.Window.End
            : from relief in Found.Reliefs
              where relief.Signal == question.Signal && relief.Began == question.Since
              select relief.At;
        return returns.Where(time => time >= keepFrom).Min(time => (DateTime?)time);
    }
}

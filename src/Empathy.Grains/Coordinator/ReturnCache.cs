namespace Empathy.Grains;

/// <summary>
/// Remembers when the pairs of the open incidents were back to normal, so that a new incident costs only the questions about its
/// own pairs.
/// </summary>
/// <remarks>
/// A refresh fetches its answers when a scan starts and uses them when it ends, so they are not ahead of the candidates. Otherwise an
/// incident could end by its pairs' return just before its recovery is found, and the alert would give a less exact duration. That can
/// still happen to an incident whose pairs are back when it is first reported, because a new question gets a current answer.
/// </remarks>
/// <param name="ask">Puts questions to the partitions.</param>
/// <param name="time">Paces <see cref="StartRefresh"/>.</param>
internal sealed class ReturnCache(Func<IReadOnlyList<ReturnQuestion>, Task<Relief?[]>> ask, TimeProvider time)
{
    /// <summary>A refresh is followed by a rest this many times as long.</summary>
    private const int RestFactor = 10;

    private Dictionary<ReturnQuestion, Relief?> _answers = [];

    // The answers of the refresh that has been started.
    private Dictionary<ReturnQuestion, Relief?> _fetched = [];
    private long _refreshedAt = time.GetTimestamp();
    private TimeSpan _rest;

    /// <summary>Makes the next <see cref="Answer"/> ask everything again.</summary>
    public void Clear()
    {
        _answers = [];
        _fetched = [];
    }

    /// <summary>Answers from memory where it can, and forgets every other question.</summary>
    public async Task<Relief?[]> Answer(IReadOnlyList<ReturnQuestion> questions)
    {
        ReturnQuestion[] unknown = [.. questions.Where(question => !_answers.ContainsKey(question))];
        foreach (var (question, answer) in unknown.Zip(await ask(unknown)))
        {
            _answers[question] = answer;
            _fetched.Remove(question);
        }

        if (_answers.Count > questions.Count)
        {
            _answers = questions.ToDictionary(question => question, question => _answers[question]);
        }

        return [.. questions.Select(question => _answers[question])];
    }

    /// <summary>Asks the remembered questions again, and sets the answers aside.</summary>
    /// <param name="mayRest">If true, it asks nothing while it is resting from the last refresh.</param>
    public async Task StartRefresh(bool mayRest)
    {
        if (mayRest && time.GetElapsedTime(_refreshedAt) < _rest)
        {
            return;
        }

        var started = time.GetTimestamp();
        ReturnQuestion[] questions = [.. _answers.Keys];
        _fetched = questions.Zip(await ask(questions)).ToDictionary();
        _refreshedAt = time.GetTimestamp();
        _rest = time.GetElapsedTime(started) * RestFactor;
    }

    /// <summary>Takes the answers that were set aside. Returns true if any has changed.</summary>
    public bool FinishRefresh()
    {
        var hasChanged = false;
        foreach (var (question, answer) in _fetched)
        {
            if (_answers.TryGetValue(question, out var earlier) && earlier != answer)
            {
                _answers[question] = answer;
                hasChanged = true;
            }
        }

        _fetched = [];
        return hasChanged;
    }
}

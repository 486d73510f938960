namespace Empathy.Core;

/// <summary>Walks over the endpoints of transitions in time order, applying all those of one instant together.</summary>
internal sealed class Sweep
{
    private readonly Transition[] _byEnd;
    private readonly Transition[] _byStart;
    private readonly long[] _starts;
    private int _started;
    private int _ended;
    private int _startedBefore;
    private int _endedBefore;

    /// <summary>Takes transitions in the order of their ends.</summary>
    public Sweep(ReadOnlySpan<Transition> byEnd)
    {
        _byEnd = byEnd.ToArray();
        (_byStart, _starts) = byEnd.SortedBy(transition => transition.Window.Start.Ticks);
    }

    public DateTime Time { get; private set; }

    /// <summary>The number of transitions that are active at <see cref="Time"/>.</summary>
    public int Active => _started - _ended;

    public ReadOnlySpan<Transition> Starting => _byStart.AsSpan(_startedBefore.._started);

    public ReadOnlySpan<Transition> Ending => _byEnd.AsSpan(_endedBefore.._ended);

    public bool MoveNext()
    {
        if (_ended == _byEnd.Length)
        {
            return false;
        }

        var end = _byEnd[_ended].Window.End;
        MoveTo(_started < _starts.Length && _starts[_started] < end.Ticks ? _byStart[_started].Window.Start : end);
        return true;
    }

    /// <summary>Walks to the end, and returns the most transitions that were active together.</summary>
    public int MostActive()
    {
        var most = 0;
        while (MoveNext())
        {
            most = Math.Max(most, Active);
        }

        return most;
    }

    public void MoveTo(DateTime time)
    {
        (Time, _startedBefore, _endedBefore) = (time, _started, _ended);
        while (_started < _starts.Length && _starts[_started] <= time.Ticks)
        {
            _started++;
        }

        while (_ended < _byEnd.Length && _byEnd[_ended].Window.End <= time)
        {
            _ended++;
        }
    }
}

using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>All that a <see cref="PairTracker"/> remembers. Immutable, so it can be kept as a checkpoint.</summary>
/// <param name="Time">When the pair was last measured.</param>
/// <param name="Measured">That traceroute's path.</param>
/// <param name="Rtt">That traceroute's round-trip time.</param>
/// <param name="Known">The path that the next traceroute is compared with.</param>
/// <param name="Rounds">How many comparisons in a row were made, up to <see cref="Robust.RoundsBack"/>.</param>
/// <param name="LastChange">The end of the latest change.</param>
/// <param name="Waiting">Changes that are still being followed, oldest first, each with the rounds it has had.</param>
internal readonly record struct PairState(
    DateTime Time, TracePath Measured, float? Rtt, KnownPath Known, byte Rounds, DateTime LastChange,
    ImmutableArray<(Transition Transition, byte Rounds)> Waiting);

/// <summary>
/// Phase 1 for one pair: takes its traceroutes in time order and gives out its transitions, each once and in its final form.
/// A transition that starts at t depends on no traceroute after t + MaxGap.
/// </summary>
internal sealed class PairTracker(Pair pair, AnalysisOptions options, PairState? state = null)
{
    private readonly List<(Transition Transition, byte Rounds)> _waiting = [.. state?.Waiting ?? []];
    private readonly PathCleaner _cleaner = new(pair, options);
    private DateTime _time = state?.Time ?? default;
    private TracePath? _measured = state?.Measured;
    private float? _rtt = state?.Rtt;
    private KnownPath _known = state?.Known ?? default;
    private byte _rounds = state?.Rounds ?? 0;
    private DateTime _lastChange = state?.LastChange ?? default;

    /// <summary>Null before the first traceroute and after <see cref="Finish"/>.</summary>
    public PairState? State => _measured is null ? null : new(_time, _measured, _rtt, _known, _rounds, _lastChange, [.. _waiting]);

    /// <summary>The changes that are known but not yet given out. They will come out unchanged, or as followed.</summary>
    public IEnumerable<Transition> Waiting => _waiting.Select(waiting => waiting.Transition);

    private bool IsEmpty => _measured is null;

    /// <summary>Takes the next traceroute. One that is not later than the last is ignored.</summary>
    public void Add(Traceroute traceroute, List<Transition> output)
    {
        var time = traceroute.Time;
        Expire(time, output);
        if (IsEmpty)
        {
            (_known, _rounds, _lastChange) = (new KnownPath(_cleaner.Clean(traceroute.Path)), 0, time);
            output.Add(new Transition(pair, new Window(time, time), TracePath.Empty, _known.Path, [], []));
        }
        else if (time > _time)
        {
            Follow(time, output);
            if (!_known.LastSeen.IsEmpty)
            {
                Remember(_known.Forget(time - options.MaxGap), new Window(_time, _time), output);
            }

            if (!traceroute.Path.Equals(_measured))
            {
                Compare(traceroute, output);
            }

            _rounds = (byte)Math.Min(_rounds + 1, Robust.RoundsBack);
        }
        else
        {
            return;
        }

        (_time, _measured, _rtt) = (time, traceroute.Path, traceroute.Rtt);
    }

    /// <summary>
    /// Says that no traceroute before this time will come. A pair that has been silent for longer than MaxGap is finished.
    /// </summary>
    public void Expire(DateTime time, List<Transition> output)
    {
        if (!IsEmpty && time - _time > options.MaxGap)
        {
            Finish(output);
        }
    }

    /// <summary>Gives out all that is waiting, and ends the pair at its last traceroute.</summary>
    public void Finish(List<Transition> output)
    {
        if (IsEmpty)
        {
            return;
        }

        output.AddRange(Waiting);
        output.Add(new Transition(pair, new Window(_time, _time), _known.Path, TracePath.Empty, [], []));
        _waiting.Clear();
        _measured = null;
    }

    private void Compare(Traceroute traceroute, List<Transition> output)
    {
        var path = _cleaner.Clean(traceroute.Path);
        var difference = options.Method == Method.Robust ? PathDifference.Between(_known, _time, path) : CompareByThePaper(path);
        if (difference.Pre.IsEmpty && difference.Post.IsEmpty)
        {
            Remember(difference.Known, new Window(_time, traceroute.Time), output);
            return;
        }

        var window = new Window(Sequences.Max(difference.Start, _lastChange), traceroute.Time);
        var transition = new Transition(pair, window, _known.Path, difference.Known.Path, difference.Pre, difference.Post)
        {
            RttBefore = _rtt,
            RttAfter = traceroute.Rtt,
            RoundsBefore = _rounds,
        };
        (_known, _lastChange) = (difference.Known, traceroute.Time);
        if (options.Method == Method.Robust)
        {
            _waiting.Add((transition, 0));
        }
        else
        {
            output.Add(transition);
        }
    }

    private PathDifference CompareByThePaper(TracePath path)
    {
        var changed = ChangedSubpaths.Between(pair, _known.Path, path);
        return new PathDifference(new KnownPath(path), _time, changed.Pre, changed.Post);
    }

    /// <summary>Takes a new reading of an unchanged route, and tells the census if its addresses differ.</summary>
    private void Remember(KnownPath known, Window window, List<Transition> output)
    {
        if (!known.Path.Equals(_known.Path))
        {
            output.Add(new Transition(pair, window, _known.Path, known.Path, [], []));
        }

        _known = known;
    }

    private void Follow(DateTime time, List<Transition> output)
    {
        var done = 0;
        for (var i = 0; i < _waiting.Count; i++)
        {
            var (transition, rounds) = _waiting[i];
            var inTime = time - transition.Window.Start <= options.MaxGap;
            _waiting[i] = (transition, ++rounds);
            if (!inTime || rounds == Robust.RoundsAhead)
            {
                output.Add(inTime ? transition with { Followed = true } : transition);
                done++;
            }
        }

        _waiting.RemoveRange(0, done);
    }
}

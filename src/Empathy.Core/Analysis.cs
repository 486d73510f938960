namespace Empathy.Core;

/// <summary>The three phases and the forming of incidents, run on a whole set of traceroutes with all cores.</summary>
public sealed class Analysis
{
    private readonly Transition[] _changes;
    private readonly Dictionary<Address, List<Transition>>[] _bySide;

    private Analysis(TracerouteSet traceroutes, AnalysisOptions options)
    {
        Options = options;
        var tracked = traceroutes.Histories.MapInParallel(Track).SelectMany(transitions => transitions).ToArray();
        _changes = Sequences.SortedBy<Transition>(Array.FindAll(tracked, t => t.IsChange), t => t.Window.End.Ticks).Items;
        _bySide = Enum.GetValues<Side>().MapInParallel(Index);

        var candidates = Addresses.Where(address => At(address).Count > AddressTimeline.Floor(options))
            .MapInParallel(address => Timeline(address).Candidates).SelectMany(found => found);
        var correlation = new Correlation(CorrelationState.Initial, candidates, options);
        var result = correlation.Flush(Census.Count(tracked, correlation.Questions), Traceroute.LatestTime);
        Events = result.FinalEvents;
        Incidents = result.FinalIncidents;
    }

    /// <summary>The options that it ran with.</summary>
    public AnalysisOptions Options { get; }

    /// <summary>The output of phase 1, by start and then by pair.</summary>
    public IReadOnlyList<Transition> Transitions => field ??= [.. _changes.OrderBy(t => t.Window.Start).ThenBy(t => t.Pair)];

    /// <summary>The number of transitions, without the cost of sorting them.</summary>
    internal int TransitionCount => _changes.Length;

    /// <summary>The output of phase 3, by start and then by id.</summary>
    public IReadOnlyList<InferredEvent> Events { get; }

    /// <summary>The incidents, by start and then by id.</summary>
    public IReadOnlyList<Incident> Incidents { get; }

    private IEnumerable<ExtendedAddress> Addresses =>
        _bySide.SelectMany((index, side) => index.Keys.Select(address => new ExtendedAddress(address, (Side)side)));

    /// <summary>Analyses the traceroutes. Their order makes no difference.</summary>
    public static Analysis Run(TracerouteSet traceroutes, AnalysisOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(traceroutes);
        return new Analysis(traceroutes, options ?? new AnalysisOptions());
    }

    /// <summary>Every moment at which pairs left or joined the address, in time order, with why it was or was not reported.</summary>
    public IReadOnlyList<Moment> Explain(Address address)
    {
        ArgumentNullException.ThrowIfNull(address);
        var text = Options.Balancers.Representative(Options.Aliases.Representative(address)).Text;
        var moments = Addresses.Where(key => key.Address.Text == text).SelectMany(key => Timeline(key).Moments());
        return Explanation.WithIncidents(moments, Events, Incidents);
    }

    /// <summary>Where the most pairs changed together, reported or not. There must be a transition.</summary>
    internal (Address Address, int Pairs) LargestMove() =>
        Addresses.Select(a => (a.Address, Pairs: new Sweep([.. At(a)]).MostActive()))
            .OrderByDescending(move => move.Pairs).ThenBy(move => move.Address).First();

    private List<Transition> Track(PairHistory history)
    {
        var transitions = new List<Transition>();
        var tracker = new PairTracker(history.Pair, Options);
        foreach (var traceroute in history)
        {
            tracker.Add(traceroute, transitions);
        }

        tracker.Finish(transitions);
        return transitions;
    }

    private Dictionary<Address, List<Transition>> Index(Side side)
    {
        var index = new Dictionary<Address, List<Transition>>();
        foreach (var transition in _changes)
        {
            foreach (var address in transition.On(side))
            {
                index.GetOrNew(address).Add(transition);
            }
        }

        return index;
    }

    /// <summary>The transitions that change an extended address, in the order of their ends.</summary>
    private List<Transition> At(ExtendedAddress address) => _bySide[(int)address.Side].GetValueOrDefault(address.Address) ?? [];

    private AddressTimeline Timeline(ExtendedAddress address)
    {
        var opposite = new TransitionList(Options.Method == Method.Robust ? At(address.Opposite) : []);
        var timeline = new AddressTimeline(address, Options, new TransitionList(At(address)), opposite);
        timeline.Refresh();
        return timeline;
    }
}

namespace Empathy.Core;

/// <summary>
/// Counts crossings for questions that are known in advance. Unlike a <see cref="CrossingCounter"/>, it does not store the transitions.
/// </summary>
internal sealed class CrossingTally
{
    private readonly IReadOnlyList<CrossingQuestion> _questions;
    private readonly Dictionary<Address, AddressTally> _tallies;
    private readonly List<Address> _scratch = [];

    public CrossingTally(IReadOnlyList<CrossingQuestion> questions)
    {
        _questions = questions;
        _tallies = questions.GroupBy(question => question.Address).ToDictionary(
            sameAddress => sameAddress.Key,
            sameAddress => new AddressTally([.. sameAddress.Select(question => question.Time.Ticks).Distinct().Order()]));
    }

    /// <summary>The addresses in question.</summary>
    public IReadOnlyDictionary<Address, AddressTally> Addresses => _tallies;

    /// <summary>Calls <paramref name="enter"/> for each part, on all cores, and adds up the answers.</summary>
    public static Crossings[] Count<TPart>(TPart[] parts, Action<TPart, CrossingTally> enter, IReadOnlyList<CrossingQuestion> questions)
    {
        var total = new Crossings[questions.Count];
        var shares = questions.Count == 0 ? 0 : Math.Min(Environment.ProcessorCount, parts.Length);
        Parallel.For(0, shares, share =>
        {
            var tally = new CrossingTally(questions);
            for (var i = share; i < parts.Length; i += shares)
            {
                enter(parts[i], tally);
            }

            var answers = tally.Answers();
            lock (total)
            {
                for (var i = 0; i < total.Length; i++)
                {
                    total[i] += answers[i];
                }
            }
        });
        return total;
    }

    /// <summary>Counts one transition from a <see cref="PairTracker"/>, whether or not it is a change.</summary>
    public void Enter(Window window, TracePath before, TracePath after)
    {
        foreach (var address in before.AddressesNotIn(after, _scratch))
        {
            _tallies.GetValueOrDefault(address)?.Add(window, Side.Pre, weight: 1);
        }

        foreach (var address in after.AddressesNotIn(before, _scratch))
        {
            _tallies.GetValueOrDefault(address)?.Add(window, Side.Post, weight: 1);
        }
    }

    /// <summary>In the order of the questions.</summary>
    public Crossings[] Answers()
    {
        var counts = _tallies.ToDictionary(tally => tally.Key, tally => tally.Value.Counts());
        return [.. _questions.Select(question => counts[question.Address][_tallies[question.Address].IndexOf(question.Time)])];
    }

    /// <summary>One address's counts at the queried instants, stored as differences from each instant to the next.</summary>
    internal sealed class AddressTally(long[] times)
    {
        private readonly Crossings[] _steps = new Crossings[times.Length + 1];

        public IEnumerable<DateTime> Instants => times.Select(ticks => new DateTime(ticks, DateTimeKind.Utc));

        /// <summary>Adds to the counts of one of the instants alone.</summary>
        public void AddAt(DateTime instant, Crossings crossings)
        {
            var index = IndexOf(instant);
            _steps[index] += crossings;
            _steps[index + 1] -= crossings;
        }

        /// <summary>Adds pairs that crossed the address before the first instant.</summary>
        public void Open(int pairs) => _steps[0] += new Crossings(0, 0, pairs);

        /// <summary>Counts a pair that leaves (pre) or joins (post) the address during the window. A weight of -1 undoes that.</summary>
        public void Add(Window window, Side side, int weight)
        {
            _steps[IndexOf(window.Start)] += side == Side.Pre ? new(weight, 0, -weight) : new Crossings(0, weight, 0);
            _steps[IndexOf(window.End)] += side == Side.Pre ? new(-weight, 0, 0) : new Crossings(0, -weight, weight);
        }

        public Crossings[] Counts()
        {
            var counts = _steps.ToArray();
            for (var i = 1; i < counts.Length; i++)
            {
                counts[i] += counts[i - 1];
            }

            return counts;
        }

        /// <summary>The index of the first instant that is at or after the time.</summary>
        public int IndexOf(DateTime time) => times.AsSpan().BinarySearch(time.Ticks) is var index && index < 0 ? ~index : index;
    }
}

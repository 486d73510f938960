namespace Empathy.Core;

/// <summary>A candidate, with what merging needs to know of it.</summary>
internal sealed class Part(Candidate candidate)
{
    public Candidate Candidate => candidate;

    public int Impact => candidate.Impact;

    /// <summary>The usual time between two traceroutes of its pairs.</summary>
    public TimeSpan Round { get; } = candidate.Members.Select(t => t.Window.Duration).Median()!.Value;

    /// <summary>No candidate that starts after this can have the same cause.</summary>
    public DateTime Reach => field != default
        ? field
        : field = Sequences.Max(candidate.Members.Max(t => t.Window.End), candidate.Window.End + Sequences.Max(Robust.Convergence, Round));

    public Landmark[] Landmarks => field ??= [.. Landmark.Of(candidate)];

    public int Sources => field != 0 ? field : field = candidate.Members.Select(t => t.Pair.Origin).Distinct().Count();

    private Dictionary<Pair, DateTime> Ends => field ??= candidate.Members.ToDictionary(t => t.Pair, t => t.Window.End);

    /// <summary>True when the two are close enough in time for one cause, and are not two things that happened to the same pairs in turn.</summary>
    public bool CoincidesWith(Part other)
    {
        // Slow convergence can spread one address's loss over two rounds.
        var round = Sequences.Min(Round, other.Round);
        var slack = candidate.Address == other.Candidate.Address
            ? Sequences.Max(round, Sequences.Min(Robust.Convergence, 2 * round))
            : Sequences.Min(Robust.Convergence, round / 2);
        if (!candidate.Window.Widen(slack + TimeSpan.FromTicks(1)).Overlaps(other.Candidate.Window))
        {
            return false;
        }

        var (small, large) = Impact <= other.Impact ? (this, other) : (other, this);
        var again = small.Candidate.Members.Count(t => large.Ends.TryGetValue(t.Pair, out var end) && end != t.Window.End);
        return again < Robust.SharedPart * small.Impact;
    }
}

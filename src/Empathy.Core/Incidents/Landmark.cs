namespace Empathy.Core;

/// <summary>A place that marks where a candidate's pairs changed. Two candidates with a landmark in common are near each other.</summary>
/// <param name="Place">A name's hash, or an IP address without the bits that tell the two ends of a link apart.</param>
/// <param name="Side">Whether it is on the old paths or the new.</param>
internal readonly record struct Landmark(UInt128 Place, Side Side)
{
    private const double Share = 0.1;
    private const int Hops = 2;

    /// <summary>Enough transitions to tell what a tenth of them share.</summary>
    private const int Sample = 256;

    /// <summary>The places within two hops of the candidate's address at which a tenth of its pairs, and of its sources, changed.</summary>
    public static IEnumerable<Landmark> Of(Candidate candidate)
    {
        var sample = candidate.Members.Take(Sample).ToArray();
        var sources = sample.Select(t => t.Pair.Origin).Distinct().Count();
        return sample.SelectMany(t => Of(t, candidate.Address).Distinct().Select(landmark => (landmark, t.Pair.Origin)))
            .GroupBy(seen => seen.landmark, seen => seen.Origin)
            .Where(origins => origins.Count() >= Math.Max(Math.Min(2, sample.Length), Share * sample.Length) && origins.Distinct().Count() >= Share * sources)
            .Select(origins => origins.Key);
    }

    private static IEnumerable<Landmark> Of(Transition transition, ExtendedAddress centre)
    {
        int HopOf(ExtendedAddress changed) => (changed.Side == Side.Pre ? transition.Before : transition.After).IndexOf(changed.Address);
        var hop = HopOf(centre);

        // When a path breaks or mends, all that lies beyond comes and goes with it, and marks nothing.
        var last = transition.On(centre.Opposite.Side).IsEmpty ? hop : hop + Hops;
        return transition.ChangedSet.Where(changed => HopOf(changed) >= hop - Hops && HopOf(changed) <= last)
            .Select(changed => new Landmark(PlaceOf(changed.Address), changed.Side));
    }

    // A point-to-point link is numbered from a /30 or /31, or a /126 or /127.
    private static UInt128 PlaceOf(Address address) => address.IsIP && address.Owner is null ? address.Bits >> 2 : address.Hash;
}

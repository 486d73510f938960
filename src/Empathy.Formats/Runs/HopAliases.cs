namespace Empathy.Formats;

/// <summary>
/// Without -n, mtr prints a hop's name, or its address while reverse DNS fails. That would look like a change of path. So the two spellings
/// are matched where a run that has only addresses is next to one that has names.
/// </summary>
internal static class HopAliases
{
    /// <summary>One name that gives way to an address can be a reroute to a router without a name.</summary>
    private const int LeastNames = 2;

    /// <summary>The address of each name that has exactly one, and shares it with no other.</summary>
    public static Dictionary<Address, Address> Find(IEnumerable<Run> runs)
    {
        var matches = runs.Where(run => run.End is not null).GroupBy(run => (run.Source, run.Destination, run.Series))
            .SelectMany(pair => pair.Zip(pair.Skip(1)))
            .SelectMany(next => Match(next.First.Path, next.Second.Path).Concat(Match(next.Second.Path, next.First.Path)))
            .Distinct().ToArray();
        var (byName, byAddress) = (matches.ToLookup(match => match.Name), matches.ToLookup(match => match.Address));
        return matches.Where(match => byName[match.Name].Count() == 1 && byAddress[match.Address].Count() == 1)
            .ToDictionary(match => match.Name, match => match.Address);
    }

    private static List<(Address Name, Address Address)> Match(TracePath named, TracePath bare)
    {
        var isComparable = named.Length == bare.Length || bare[^1].IsSilent;
        if (!isComparable || named.Equals(bare) || bare.Addresses().Any(hop => !hop.IsIP))
        {
            return [];
        }

        List<(Address Name, Address Address)> differences = [];
        for (var i = 0; i < Math.Min(named.Length, bare.Length); i++)
        {
            if (named[i].Address is { } name && bare[i].Address is { } address && name != address)
            {
                differences.Add((name, address));
            }
        }

        return differences.Count >= LeastNames && differences.TrueForAll(hop => !hop.Name.IsIP) ? differences : [];
    }
}

namespace Empathy.Core;

/// <summary>Turns a measured path into the one that is compared.</summary>
internal static class PathCleaning
{
    private static readonly Prefix[] AlwaysAtTheEdge = [.. new[] { "192.168.0.0/16", "169.254.0.0/16", "fe80::/10" }.Select(Prefix.Parse)];
    private static readonly Prefix[] OtherPrivate = [.. new[] { "10.0.0.0/8", "172.16.0.0/12", "100.64.0.0/10", "fc00::/7" }.Select(Prefix.Parse)];

    /// <summary>Cuts loops and trailing silence, and puts each address's representative in its place. Returns the same object if it can.</summary>
    public static TracePath Clean(TracePath path, Pair pair, AnalysisOptions options)
    {
        // A path that arrives has not looped for good: unequal parallel paths repeat addresses too.
        var hops = options.Method == Method.Robust && path.Contains(pair.Target) ? path.Hops : path.Hops[..LoopStart(path.Hops)];
        hops = hops.TrimEnd(default(Hop));

        Hop[]? renamed = null;
        for (var i = 0; i < hops.Length; i++)
        {
            var hop = hops[i].IsSilent ? default
                : hops[i].Count == 1 || options.Method == Method.Paper ? new Hop(Rename(hops[i][0], i, pair, options))
                : RenameAll(hops[i], i, pair, options);
            if (hop != hops[i])
            {
                (renamed ??= hops.ToArray())[i] = hop;
            }
        }

        return renamed is null && hops.Length == path.Length ? path : new TracePath(renamed ?? hops);
    }

    /// <summary>The index of the first address that comes back after another one. One address twice in a row is no loop.</summary>
    private static int LoopStart(ReadOnlySpan<Hop> hops)
    {
        Address? previous = null;
        ulong seen = 0;
        for (var i = 0; i < hops.Length; i++)
        {
            if (hops[i].Address is not { } address || address == previous)
            {
                continue;
            }

            var bit = 1UL << (int)(address.Hash & 63);
            for (var j = 0; (seen & bit) != 0 && j < i; j++)
            {
                if (hops[j].Address == address)
                {
                    return i;
                }
            }

            seen |= bit;
            previous = address;
        }

        return hops.Length;
    }

    // Sorted, because which of several routers answered most often is chance.
    private static Hop RenameAll(Hop hop, int index, Pair pair, AnalysisOptions options) =>
        Hop.FromReplies([.. hop.ToArray().Select(address => Rename(address, index, pair, options)).Distinct().Order()]);

    private static Address Rename(Address address, int index, Pair pair, AnalysisOptions options)
    {
        if (address == pair.Target)
        {
            return address;
        }

        var router = options.Aliases.Representative(address);
        if (router == options.Aliases.Representative(pair.Target))
        {
            return pair.Target;
        }

        address = options.Balancers.Representative(router, pair.Target);
        return options.Method == Method.Robust && BelongsToSource(address, index, options.PrivateAddresses) ? address.OwnedBy(pair.Source) : address;
    }

    private static bool BelongsToSource(Address address, int index, PrivateAddresses policy) =>
        policy != PrivateAddresses.Shared
        && (IsIn(AlwaysAtTheEdge, address) || ((index == 0 || policy == PrivateAddresses.PerSource) && IsIn(OtherPrivate, address)));

    private static bool IsIn(Prefix[] prefixes, Address address)
    {
        foreach (var prefix in prefixes)
        {
            if (prefix.Contains(address))
            {
                return true;
            }
        }

        return false;
    }
}

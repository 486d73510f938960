namespace Empathy.Formats;

/// <summary>
/// Joins the destination that was asked for to the hop that is that destination. Tools such as mtr print only the first, and may spell the
/// second otherwise: as an address, or by its reverse name.
/// </summary>
internal sealed class TargetAddresses
{
    private const int MaxRemembered = 100_000;

    private readonly Dictionary<(string? Source, string Name), Address> _latest = [];
    private readonly HashSet<(string? Source, string Destination, Address Router)> _routers = [];
    private readonly HashSet<string> _reverseNames = [];

    /// <summary>Learns from runs before any of them is settled, since a later one can explain an earlier one.</summary>
    public void Survey(IReadOnlyList<Run> runs)
    {
        if (_latest.Count + _routers.Count + _reverseNames.Count > MaxRemembered)
        {
            _latest.Clear();
            _routers.Clear();
            _reverseNames.Clear();
        }

        FindReverseNames([.. runs.Where(run => run.MayNameInReverse)]);
        foreach (var run in runs.Where(NeedsItsEnd))
        {
            _routers.UnionWith(run.Path.Addresses().Where(hop => run.Path.IndexOf(hop) < run.Path.IndexOf(run.End!))
                .Select(router => (run.Source, run.Destination!, router)));
        }

        foreach (var run in runs)
        {
            if (AddressOf(run) is ({ } name, { } address))
            {
                _latest.TryAdd((run.Source, name), address);
            }
        }
    }

    /// <summary>The run with an address as its destination wherever one is known, and with that destination in its path if it arrived.</summary>
    public Run Settle(Run run, Interner interner)
    {
        if (AddressOf(run) is ({ } name, { } address))
        {
            _latest[(run.Source, name)] = address;
            return run with { Destination = address.Text, TargetName = _reverseNames.Contains(name) ? null : name };
        }

        if (run.Destination is not { } destination)
        {
            return run;
        }

        var target = interner.Address(destination);
        if (ArrivalOf(run) is { IsIP: false } reverseName && !run.Path.Contains(target))
        {
            return run.Respell(hop => hop == reverseName ? target : hop, interner);
        }

        // A run that fell short was going to the address that the name last had. One with no hops may have had none, and is left to the
        // name, which stands for the IPv4 pair.
        var known = run.Path.Contains(target) ? null : _latest.GetValueOrDefault((run.Source, destination));
        return known is null || (run.Path.Length == 0 && known.IsIPv4) ? run : run with { Destination = known.Text, TargetName = destination };
    }

    private static bool NeedsItsEnd(Run run) =>
        run is { Destination: { } destination, End: { } end } && (!end.IsIP || !HostText.IsAddress(destination));

    /// <summary>The name that was asked for and the address that it had, as far as the run shows them.</summary>
    private (string? Name, Address? Address) AddressOf(Run run) => run.Destination switch
    {
        null => default,
        var address when run.TargetName is { } name => (name, Address.TryParseIP(address)),
        var address when HostText.IsAddress(address) => default,
        var name => (name, (run.Resolved ?? ArrivalOf(run)) is { IsIP: true } end ? end : null),
    };

    /// <summary>The last hop, unless other runs to this destination went through it. It is then a router that had no route.</summary>
    private Address? ArrivalOf(Run run)
    {
        // A table can label its hosts in any way, and a label says nothing about the last hop.
        var isLabel = run.IsFromTable && !HostText.IsQualified(run.Destination);
        return run.Resolved ?? (run.Terminus is { } end && !isLabel && !_routers.Contains((run.Source, run.Destination!, end)) ? end : null);
    }

    /// <summary>
    /// A name in a header was not asked for if its address also comes without it, or if it comes with two addresses at one time.
    /// </summary>
    private void FindReverseNames(Run[] runs)
    {
        var bare = runs.Where(run => run.TargetName is null).Select(run => run.Destination).ToHashSet();
        var together = runs.Where(run => run.TargetName is not null).GroupBy(run => (run.Source, run.Context, run.TargetName));
        _reverseNames.UnionWith(together
            .Where(same => same.Any(run => bare.Contains(run.Destination) || run.Destination != same.First().Destination))
            .Select(same => same.Key.TargetName!));
    }
}

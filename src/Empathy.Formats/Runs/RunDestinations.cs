namespace Empathy.Formats;

/// <summary>Gives runs their destination and target name, from the run itself, the lines around it, the options or the other runs.</summary>
internal sealed class RunDestinations(ReadOptions options, Action<string, string> note)
{
    private const int MaxSources = 1000;

    private readonly Dictionary<(string? Source, string? Series), Rounds> _rounds = [];
    private readonly TargetAddresses _addresses = new();
    private Address? _usualEnd;

    /// <summary>Returns the same runs in the same order. Those whose destination cannot be told have none.</summary>
    public Run[] Settle(IEnumerable<Run> given, Interner interner)
    {
        Run[] runs = [.. given.Select(WithNamedDestination)];
        var aliases = HopAliases.Find(runs);
        if (aliases.Count > 0)
        {
            note("hop names", "some runs name their hops and others do not, so names are matched to addresses by position; use mtr -n or -b");
            runs = Array.ConvertAll(runs, run => run.Respell(hop => aliases.GetValueOrDefault(hop, hop), interner));
        }

        InferFromUsualEnd(runs);
        InferFromRounds(runs);
        _addresses.Survey(runs);
        return Array.ConvertAll(runs, run => _addresses.Settle(run, interner));
    }

    /// <summary>A title can also be the source's name. One that is an address is believed unless the run ends at another.</summary>
    private static string? TitleOf(Run run)
    {
        if (!HostText.IsAddress(run.Title))
        {
            return string.Equals(run.Title?.Split('.')[0], run.Source?.Split('.')[0], StringComparison.OrdinalIgnoreCase) ? null : run.Title;
        }

        var endsElsewhere = run.Terminus is { IsIP: true } end && end != Address.Parse(run.Title!);
        return endsElsewhere || run.Title == run.Source ? null : run.Title;
    }

    private static string? Canonical(string? host) =>
        host is null ? null : Address.Parse(HostText.IsHostName(host) ? host.TrimEnd('.') : host).Text;

    private static string Lack(Run run) => run.IsFromTable ? "the table has no destination column" : "the runs name no destination";

    private Run WithNamedDestination(Run run)
    {
        var named = run.Destination ?? run.Context!.Destination ?? options.Destination ?? TitleOf(run);
        var isOverruled = run.Resolved is { IsIP: true } && HostText.IsAddress(named);
        return run with { Destination = isOverruled ? run.Resolved!.Text : Canonical(named), TargetName = Canonical(run.TargetName) };
    }

    private void InferFromUsualEnd(Run[] runs)
    {
        // A run that ends in silent hops does not show its destination, so such runs are used only if there are no others.
        _usualEnd ??= runs.Where(run => run is { IsOfOnePair: true, End: not null })
            .CountBy(run => (Address: run.End!, IsLast: !run.Path[^1].IsSilent))
            .OrderByDescending(end => (end.Key.IsLast, end.Value)).FirstOrDefault().Key.Address;
        for (var i = 0; i < runs.Length && _usualEnd is not null; i++)
        {
            if (runs[i] is { IsOfOnePair: true, Destination: null } run)
            {
                note("destination", $"{Lack(run)}, so it is {_usualEnd}, where most of them end; --destination sets another");
                runs[i] = run with { Destination = _usualEnd.Text, Terminus = null };
            }
        }
    }

    private void InferFromRounds(Run[] runs)
    {
        if (_rounds.Count > MaxSources)
        {
            _rounds.Clear();
        }

        foreach (var source in runs.Index().GroupBy(run => (run.Item.Source, run.Item.Series)))
        {
            var rounds = _rounds[source.Key] = _rounds.GetValueOrDefault(source.Key) ?? new Rounds();
            foreach (var ((index, run), destination) in source.Zip(rounds.Destinations(source.Select(run => run.Item))))
            {
                if (run.Destination is not null || destination is null)
                {
                    continue;
                }

                runs[index] = run with { Destination = destination, Terminus = null };
                if (run.Resolved is null)
                {
                    note("destination", $"{Lack(run)}, so it is the last hop, or for a run that stops short that of the runs around it; "
                        + "--destination sets one");
                }
            }
        }
    }
}

namespace Empathy.Tests.Method;

/// <summary>
/// The paper's definitions and pseudo-code, transcribed with strings and sets and no care for speed. Shares no code with the engine.
/// </summary>
internal static class NaivePaper
{
    /// <summary>Each event as "start end type addresses scope".</summary>
    public static IEnumerable<string> Events(IEnumerable<Traceroute> traceroutes, int threshold, TimeSpan maxGap) =>
        PhaseThree(PhaseTwo(PhaseOne(traceroutes, maxGap)), threshold).Order(StringComparer.Ordinal);

    public static string Describe(DateTime start, DateTime end, string type, IEnumerable<string> addresses, IEnumerable<string> scope) =>
        $"{start:mm:ss} {end:mm:ss} {type} {Join(addresses)} {Join(scope)}";

    private static string Join(IEnumerable<string> items) => string.Join(',', items.Order(StringComparer.Ordinal));

    private static List<Tau> PhaseOne(IEnumerable<Traceroute> traceroutes, TimeSpan maxGap)
    {
        var transitions = new List<Tau>();
        foreach (var pair in traceroutes.GroupBy(t => t.Pair.ToString()))
        {
            var samples = pair.OrderBy(t => t.Time).ToArray();
            foreach (var (one, next) in samples.Zip(samples.Skip(1)).Where(s => s.Second.Time - s.First.Time <= maxGap))
            {
                var (p, q) = (Vertices(one), Vertices(next));
                var prefix = p.Zip(q).TakeWhile(Same).Count();
                var suffix = p.Skip(prefix).Reverse().Zip(q.Skip(prefix).Reverse()).TakeWhile(Same).Count();
                IEnumerable<string> Delta(List<string> path) =>
                    path.Skip(prefix - 1).SkipLast(Math.Max(0, suffix - 1)).Where(v => v != "*");
                if (prefix < p.Count || prefix < q.Count)
                {
                    transitions.Add(new Tau(
                        pair.Key, one.Time, next.Time, [.. Delta(p).Select(v => (v, "pre")), .. Delta(q).Select(v => (v, "post"))]));
                }
            }
        }

        return transitions;
    }

    private static bool Same((string One, string Other) v) => v.One == v.Other || v.One == "*" || v.Other == "*";

    private static List<string> Vertices(Traceroute traceroute)
    {
        List<string> path = [traceroute.Pair.Source];
        foreach (var hop in traceroute.Path.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (hop != "*" && path.Contains(hop) && path.Last(v => v != "*") != hop)
            {
                break;
            }

            path.Add(hop);
        }

        return path[..(path.FindLastIndex(v => v != "*") + 1)];
    }

    private static List<CEvent> PhaseTwo(List<Tau> transitions)
    {
        var candidates = new List<CEvent>();
        var values = transitions.SelectMany(tau => tau.Delta).Distinct()
            .ToDictionary(address => address, _ => Enumerable.Repeat((S: new HashSet<string>(), T: DateTime.MinValue), 3).ToList());
        foreach (var t in transitions.SelectMany(tau => new[] { tau.Start, tau.End }).Distinct().Order())
        {
            foreach (var (address, history) in values)
            {
                var sdp = transitions.Where(tau => tau.Start <= t && t < tau.End && tau.Delta.Contains(address))
                    .Select(tau => tau.Pair).ToHashSet();
                if (!history[^1].S.SetEquals(sdp))
                {
                    history.Add((sdp, t));
                }

                if (history[^3].S.Count <= history[^2].S.Count && history[^2].S.Count > history[^1].S.Count)
                {
                    candidates.Add(new CEvent(history[^2].T, history[^1].T, history[^2].S, address));
                }
            }
        }

        return [.. candidates.Distinct()];
    }

    private static IEnumerable<string> PhaseThree(List<CEvent> candidates, int threshold) =>
        from small in candidates
        where !candidates.Exists(e => e.T1 < small.T2 && small.T1 < e.T2 && small.S.IsProperSubsetOf(e.S))
        group small by (small.T1, small.T2, Scope: Join(small.S)) into same
        where same.First().S.Count > threshold
        let type = same.All(e => e.Address.Tag == "pre") ? "Down" : same.All(e => e.Address.Tag == "post") ? "Up" : "Unknown"
        select Describe(same.Key.T1, same.Key.T2, type, same.Select(e => e.Address.Vertex).Distinct(), same.First().S);

    private sealed record Tau(string Pair, DateTime Start, DateTime End, HashSet<(string Vertex, string Tag)> Delta);

    private sealed record CEvent(DateTime T1, DateTime T2, HashSet<string> S, (string Vertex, string Tag) Address);
}

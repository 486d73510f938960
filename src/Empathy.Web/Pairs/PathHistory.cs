using System.Text;

namespace Empathy.Web;

/// <summary>When an address was on a pair's path.</summary>
/// <param name="Hop">Its most common hop number, from 1.</param>
/// <param name="Share">The share of traceroutes that crossed it.</param>
/// <param name="Marks">An SVG path, <see cref="PathHistory.Width"/> wide and 1 high.</param>
internal sealed record Presence(string Address, int Hop, double Share, string Marks);

/// <summary>A pair's path over time, as one row for each address. Unlike a list of paths, that stays short behind load balancers.</summary>
internal sealed class PathHistory
{
    public const int Width = 1000;

    private const int MostRows = 40;

    private readonly IReadOnlyList<Traceroute> _traceroutes;
    private readonly (int Start, int End)[] _spans;

    public PathHistory(IReadOnlyList<Traceroute> traceroutes)
    {
        _traceroutes = traceroutes;
        var gaps = traceroutes.Zip(traceroutes.Skip(1), (one, next) => next.Time - one.Time).ToArray();
        var usual = gaps.Length == 0 ? TimeSpan.FromMinutes(1) : gaps.Order().ElementAt(gaps.Length / 2);
        Scale = new TimeScale(traceroutes[0].Time, traceroutes[^1].Time + usual);

        // Each traceroute is drawn up to the next one, unless that is long overdue. A pause in measuring must show as a gap.
        _spans = [.. traceroutes.Select((t, i) => (X(t.Time), X(t.Time + (i < gaps.Length && gaps[i] < usual * 5 ? gaps[i] : usual))))];

        var sightings =
            traceroutes.SelectMany((t, index) => t.Path.Addresses().Select(address => (address, index, hop: t.Path.IndexOf(address) + 1)))
            .GroupBy(sighting => sighting.address).ToArray();
        Omitted = Math.Max(0, sightings.Length - MostRows);
        var destinations = traceroutes.Select(traceroute => traceroute.Pair.Destination).ToHashSet();
        Rows = [.. sightings.OrderByDescending(seen => seen.Count()).Take(MostRows)
            .Select(seen => new Presence(
                seen.Key.Text, seen.CountBy(s => s.hop).MaxBy(count => count.Value).Key, (double)seen.Count() / traceroutes.Count,
                    Marks(seen.Select(s => s.index))))
            .OrderBy(row => destinations.Contains(row.Address)).ThenBy(row => row.Hop)];
        Unreached = Marks(Enumerable.Range(0, traceroutes.Count).Where(index => !traceroutes[index].Path.Contains(traceroutes[index].Pair.Target)));
    }

    public TimeScale Scale { get; }

    public Presence[] Rows { get; }

    /// <summary>How many rarely seen addresses have no row.</summary>
    public int Omitted { get; }

    /// <summary>The marks of the traceroutes that did not arrive.</summary>
    public string Unreached { get; }

    /// <summary>The horizontal extent of each traceroute, between 0 and <see cref="Width"/>.</summary>
    public IReadOnlyList<(int Start, int End)> Spans => _spans;

    /// <summary>The round-trip time as an SVG path, broken where there was no answer. A column shows its median.</summary>
    public string RttLine(ValueScale values)
    {
        var line = new StringBuilder();
        var end = -1;
        foreach (var column in _traceroutes.Zip(_spans).Where(t => t.First.Rtt is not null).GroupBy(t => t.Second.Start / 2))
        {
            var (start, y) =
                (column.First().Second.Start, values.Y(column.Select(t => t.First.Rtt!.Value).Order().ElementAt(column.Count() / 2)));
            line.Append(start <= end ? $"V{y:0}" : $"M{start} {y:0}");
            end = Math.Max(start + 1, column.Last().Second.End);
            line.Append($"H{end}");
        }

        return line.ToString();
    }

    /// <summary>An SVG path that covers the traceroutes with these indexes. The indexes must be in ascending order.</summary>
    public string Marks(IEnumerable<int> indexes)
    {
        List<(int Start, int End)> runs = [];
        foreach (var (start, end) in indexes.Select(index => _spans[index]))
        {
            if (runs.Count == 0 || runs[^1].End < start)
            {
                runs.Add((start, start + 1));
            }

            runs[^1] = (runs[^1].Start, Math.Max(runs[^1].End, end));
        }

        return string.Concat(runs.Select(run => $"M{run.Start} .5H{run.End}"));
    }

    private int X(DateTime time) => (int)Math.Round(Scale.Share(time) * Width);
}

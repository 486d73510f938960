using Empathy.Formats;
using Empathy.Simulation;
using Empathy.Web;

namespace Empathy.Browser.Tests;

public sealed class GraphTests
{
    private static readonly Site Site = new("/", 10);

    private static readonly Lazy<Incident[]> Simulated = new(() =>
    [
        .. Enumerable.Range(1, 3).SelectMany(seed => Analysis.Run(new TracerouteSet(
            new Simulator(new SimulationOptions { Seed = seed, Noise = Noise.Harsh, Duration = TimeSpan.FromHours(12), Failures = 4 })
                .Traceroutes())).Incidents),
    ]);

    /// <summary>Paths that cross the same few routers in any order, with silence and loops: the worst case for a layered drawing.</summary>
    private static readonly Lazy<Incident[]> Tangled = new(() =>
    [
        .. Enumerable.Range(1, 40).SelectMany(seed =>
        {
            var random = new Random(seed);
            string Hop() =>
                random.Next(9) switch { 0 => "*", 1 => "d", 2 => $"r{random.Next(7)}|r{random.Next(7)}", _ => $"r{random.Next(7)}" };
            var traceroutes = from source in Enumerable.Range(0, 1 + random.Next(14))
                              from round in Enumerable.Range(0, 2)
                              select new Traceroute(
                                  new Pair($"s{source}", "d"), DateTime.UnixEpoch.AddSeconds((round * 100) + random.Next(150)),
                                  TracePath.Parse(string.Join(' ', Enumerable.Range(0, random.Next(8)).Select(_ => Hop()))));
            return Analysis.Run(new TracerouteSet(traceroutes), new() { Method = Method.Paper, Threshold = 0 }).Incidents;
        }),
    ]);

    [Fact]
    public void Boxes_never_overlap_and_links_run_the_way_they_say()
    {
        Assert.All(AtLeast(100, [.. Simulated.Value, .. Tangled.Value]), incident =>
        {
            var (boxes, strands, width, height) = Folding.Draw(IncidentDocument.From(incident, ReportDetail.Paths), Site);
            Assert.All(boxes, box =>
            {
                Assert.True(box.X >= 0 && box.X + box.Width <= width && box.Y >= box.Height / 2 && box.Y + (box.Height / 2) <= height);
                Assert.DoesNotContain(boxes, other =>
                    other != box && other.Column == box.Column && Math.Abs(other.Y - box.Y) < (other.Height + box.Height) / 2);
            });
            Assert.All(strands, strand => Assert.Equal(strand.IsBackward, strand.Link.From.X >= strand.Link.To.X));
        });
    }

    [Fact]
    public void A_drawing_fits_a_screen_and_gives_its_first_suspect_the_true_count()
    {
        Assert.All(AtLeast(10, Simulated.Value), incident =>
        {
            var drawing = Folding.Draw(IncidentDocument.From(incident, ReportDetail.Paths), Site);
            Assert.True(drawing.Width <= 1200 && drawing.Height <= 480, $"{drawing.Width} by {drawing.Height}");

            var suspect = incident.Addresses[0];
            var box = Assert.Single(drawing.Boxes, box => box.Rows.Any(row => row.Rank == 1));
            var left = incident.Transitions.Count(t => t.Before.Contains(suspect) && !t.After.Contains(suspect));
            var joined = incident.Transitions.Count(t => !t.Before.Contains(suspect) && t.After.Contains(suspect));
            var row = box.Rows.Single(row => row.Rank == 1);
            Assert.Equal((suspect.Text, box.Shift switch { Shift.Left => $"−{left}", Shift.Joined => $"+{joined}", _ => row.Figure }),
                (row.Text, row.Figure));
        });
    }

    [Theory, InlineData(Side.Pre), InlineData(Side.Post)]
    public void The_empathy_graph_is_the_relation_of_the_paper(Side side)
    {
        Assert.All(AtLeast(100, [.. Simulated.Value, .. Tangled.Value]), incident =>
        {
            var transitions = incident.Transitions.ToDictionary(transition => PairDocument.From(transition));
            var graph = new EmpathyGraph([.. transitions.Keys], side);
            var expected = from one in graph.Vertices.Index()
                           from other in graph.Vertices.Index()
                           where one.Index < other.Index && one.Item.Any(a => other.Item.Any(b =>
                               side == Side.Pre
                                   ? transitions[a].IsPreEmpathicWith(transitions[b])
                                   : transitions[a].IsPostEmpathicWith(transitions[b])))
                           select (one.Index, other.Index);
            Assert.Equal(expected, graph.Edges.ToArray());
            Assert.Equal(incident.Impact, graph.Vertices.Sum(vertex => vertex.Length));
            Assert.InRange(graph.Vertices.Length, 1, EmpathyGraph.MostVertices);
        });
    }

    [Theory]
    [InlineData(12, "; paths end at h.")]
    [InlineData(7, "; paths end at h.")]
    [InlineData(4, "stopped reaching d.")]
    public void The_sentence_names_a_last_hop_only_if_most_paths_can_end_there(int sharing, string words)
    {
        var traceroutes = from i in Enumerable.Range(0, 12)
                          from round in Enumerable.Range(0, 6)
                          let hop = i < sharing ? "h" : $"h{i}"
                          let path = TracePath.Parse(round < 4 ? $"{hop} d" : hop)
                          select new Traceroute(new Pair($"s{i}", "d"), DateTime.UnixEpoch.AddHours(round), path);
        var incident = Assert.Single(Analysis.Run(new TracerouteSet(traceroutes)).Incidents);
        Assert.EndsWith(words, $"{new Sentence(IncidentDocument.From(incident), null)}", StringComparison.Ordinal);
    }

    private static Incident[] AtLeast(int count, Incident[] incidents)
    {
        Assert.InRange(incidents.Length, count, int.MaxValue);
        return incidents;
    }
}

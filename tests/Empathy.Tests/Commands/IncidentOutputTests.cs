using System.Text;
using System.Text.Json;
using Empathy.Formats;

namespace Empathy.Tests.Commands;

/// <summary>How an incident reads in the table, in JSON and in CSV.</summary>
public class IncidentOutputTests
{
    private static readonly Incident Slowdown = MadeUp.Incident("i1", IncidentKind.Slowdown);

    [Fact]
    public void A_daily_slowdown_says_how_much_where_how_often_and_how_long()
    {
        var daily = MadeUp.Daily(Slowdown, days: 5);
        var over = daily.With(new Standing(daily.LastBegan!.Value.Middle.AddHours(2), null));

        Assert.Equal(
            """
              WHEN (UTC)                  KIND     SEVERITY PAIRS SOURCES  ID
            * 2024-03-01 18:50:00 +10m    slowdown major       12      12  i1
                198.51.100.1              first affected hop of 12 pairs
                RTT 20 ms, then 70 ms. Every day at about 19:00, 5 times.
                Over after 2h the last time.

            """,
            Print(over));
        Assert.Contains("5 times, last on 5 Mar at 18:55.", Print(daily with { IsDaily = false }));
        Assert.Contains(
            """
            "severity":"major","over":"2024-03-05T20:55:00Z","duration":7200,"changes":5,"lastBegan":{"start":"2024-03-05T18:50:00Z",
            """,
            Print(over, OutputFormat.Jsonl));
    }

    [Fact]
    public void A_loss_has_its_size_and_each_pairs_timings_by_hop()
    {
        var loss = MadeUp.Incident("i1", IncidentKind.Loss);

        var json = JsonSerializer.Serialize(IncidentDocument.From(loss, ReportDetail.Paths), ReportDocument.JsonOptions);
        var read = JsonSerializer.Deserialize<IncidentDocument>(json, ReportDocument.JsonOptions)!;

        Assert.Contains("Loss 0%, then 40%.", Print(loss));
        Assert.Equal((0, 0.4f, 12), (read.LossBefore, read.LossAfter, read.Suspects[0].Affected));
        Assert.Contains("\"role\":\"firstAffected\"", json);
        Assert.Contains("""
            "degradation":{"onset":"198.51.100.1","before":{"rtt":20,"rtts":[1,null,10,20],"loss":[0,1,0,0]},"during":{"rtt":20,
            """, json);
    }

    [Theory]
    [InlineData(Severity.Major, 12, 12, '*')]
    [InlineData(Severity.Harmless, 12, 12, ' ')]
    [InlineData(Severity.Major, 1, 3, ' ')]
    [InlineData(Severity.Major, 1, 2, '*')]
    public void The_table_plays_down_what_is_harmless_and_what_is_local_unless_the_mesh_has_few_sources(
        Severity severity, int seenBy, int sourcesOfMesh, char mark)
    {
        var table = Print(MadeUp.Incident("i1", IncidentKind.Reroute, severity, seenBy), sources: sourcesOfMesh);

        Assert.Equal(mark, table.Split('\n')[1][0]);
        Assert.Equal(mark == '*', table.Contains("12 left, 0 joined", StringComparison.Ordinal));
    }

    [Fact]
    public void A_local_incident_names_its_main_source_and_not_a_stray_one()
    {
        var local = MadeUp.Incident("i1", IncidentKind.Reroute, sources: 1);
        var stray = local.Transitions[0] with { Pair = new Pair("a-stray", MadeUp.Target) };

        var table = Print(local with { Transitions = [stray, .. local.Transitions] });

        Assert.Contains(" local  i1", table);
        Assert.Contains("from s0, mostly.", table);
    }

    [Fact]
    public void New_csv_columns_follow_the_released_ones()
    {
        var recovery = MadeUp.Incident("i3", IncidentKind.Recovery, Severity.Minor) with { Recovers = "i0", AlsoRecovers = ["i1", "i2"] };

        var lines = Print(recovery, OutputFormat.Csv).Split('\n');

        Assert.Equal(
            "id,start,end,type,impact,addresses,kind,state,local,sources,recovers,duration,changes,rttBefore,rttAfter,events,"
                + "asns,asName,asPathBefore,asPathAfter,scope,severity,over,alsoRecovers,lossBefore,lossAfter,lastBegan,daily,"
                + "name,contact,destinations,topDestinations,localSource,muted,acknowledgements,where,stillAffected,repeats,targets",
            lines[0]);
        Assert.EndsWith(",minor,,i1 i2,,,,,,,1,203.0.113.9,,,,,,,", lines[1]);
        Assert.Contains("Also undoes i2.", Print(recovery));
    }

    [Fact]
    public void Json_from_a_server_of_the_first_release_reads_as_minor()
    {
        var json = Print(Slowdown with { Kind = IncidentKind.Reroute }, OutputFormat.Jsonl).Replace("\"severity\":\"major\",", "");

        Assert.Equal(Severity.Minor, JsonSerializer.Deserialize<IncidentDocument>(json, ReportDocument.JsonOptions)!.Severity);
    }

    [Fact]
    public void A_local_outage_says_how_many_pairs_are_down_on_which_side_and_how_often()
    {
        var outage = MadeUp.Incident("i1", IncidentKind.Outage, sources: 1) with { Where = Whereabouts.Source, StillAffected = 5, Repeats = 2 };

        Assert.Equal('*', Print(outage).Split('\n')[1][0]);
        Assert.All(
            ["Probably near the source.", "5 of 12 pairs still down.", "2 others here in the week before."],
            words => Assert.Contains(words, Print(outage)));
        Assert.EndsWith(",source,5,2,\n", Print(outage, OutputFormat.Csv));
        Assert.Contains("Still down.", Print(outage with { Transitions = [outage.Transitions[0]], StillAffected = 1 }));
        Assert.Contains("No end seen, and no longer watched.", Print(outage with { StillAffected = 0 }));
    }

    [Fact]
    public void An_incident_that_was_over_within_its_window_lasted_no_negative_time()
    {
        var reroute = MadeUp.Incident("i1", IncidentKind.Reroute) with { Over = MadeUp.Evening.Start.AddMinutes(2) };

        Assert.Contains("Over after 1m.", Print(reroute));
    }

    [Theory]
    [InlineData(0, "")]
    [InlineData(0.02f, "RTT <0.1 ms, then 70 ms.")]
    public void No_round_trip_takes_no_time(float before, string words)
    {
        var table = Print(Slowdown with { Transitions = [Slowdown.Transitions[0] with { RttBefore = before }] });

        Assert.DoesNotContain(" 0 ms", table);
        Assert.Contains(words, table);
    }

    [Fact]
    public void Figures_of_loss_that_show_no_loss_are_left_out() => Assert.DoesNotContain("%", Print(Slowdown with { Kind = IncidentKind.Loss }));

    private static string Print(Incident incident, OutputFormat format = OutputFormat.Table, int sources = 12)
    {
        using var stream = new MemoryStream();
        using (var writer = new ReportWriter<IncidentDocument>(stream, new IncidentLayout(sources), format, colour: false))
        {
            writer.Write(IncidentDocument.From(incident));
        }

        return Encoding.UTF8.GetString(stream.ToArray());
    }
}

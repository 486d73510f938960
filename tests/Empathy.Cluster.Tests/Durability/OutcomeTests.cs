namespace Empathy.Cluster.Tests;

/// <summary>Each comparison of the durability tests and of the soak can fail, and does so alone.</summary>
public class OutcomeTests
{
    private static readonly StreamEvent Provisional = new(1, "incident", """{"id":"i0","impact":6,"state":"provisional"}""");
    private static readonly StreamEvent Gone = new(2, "gone", """{"id":"i0","successor":"i1"}""");
    private static readonly StreamEvent Final = new(3, "incident", """{"id":"i1","impact":7,"state":"final"}""");
    private static readonly StreamEvent Amendment = new(4, "incident", """{"id":"i1","impact":7,"state":"final","over":"noon"}""");

    private static readonly Outcome Sound = new(
        Traceroutes: Equal("t1", "t2"),
        Incidents: Equal("""{"id":"i1","impact":7,"state":"final","over":"noon","scope":[]}"""),
        Events: Equal("e1"),
        Stream: [Provisional, Gone, Final, Amendment],
        Status: new ClusterStatus { Traceroutes = 2 });

    [Fact]
    public void A_sound_outcome_has_no_differences() => Assert.Empty(Sound.Differences());

    [Theory]
    [InlineData("t1", "1 missing, such as t2")]
    [InlineData("t1 t2 t3", "1 not expected, such as t3")]
    [InlineData("t1 t2 t2", "repeated or out of order")]
    public void Other_traceroutes_show(string stored, string fault) =>
        AssertOnly("traceroutes", fault, Sound with { Traceroutes = Sound.Traceroutes with { Actual = stored.Split(' ') } });

    [Theory]
    [InlineData(3, 0)]
    [InlineData(2, 1)]
    public void Other_counts_show(int traceroutes, int late) =>
        AssertOnly("counts", "2 traceroutes were sent", Sound with { Status = new() { Traceroutes = traceroutes, Late = late } });

    [Fact]
    public void Other_lists_show()
    {
        AssertOnly("incidents", "1 missing", Sound with { Incidents = Sound.Incidents with { Actual = [] } });
        AssertOnly("events", "1 not expected", Sound with { Events = Sound.Events with { Actual = ["e1", "e2"] } });
    }

    [Fact]
    public void Agreeing_on_nothing_does_not_pass() => AssertOnly("events", "proves nothing", Sound with { Events = Equal() });

    [Fact]
    public void A_stream_that_misleads_its_listener_shows()
    {
        var wrong = Final with { Data = Final.Data.Replace('7', '8') };

        AssertOnly("stream", "1 missing", Sound with { Stream = [Provisional, Gone] });
        AssertOnly("stream", "1 not expected", Sound with { Stream = [Provisional, Final, Amendment] });
        AssertOnly("stream", "\"impact\":8", Sound with { Stream = [wrong] });
        AssertOnly("stream", "event 1 came after event 2", Sound with { Stream = [Provisional, Gone, Provisional, Gone, Final] });
        AssertOnly("stream", "already final", Sound with { Stream = [Final, new(4, "gone", """{"id":"i1"}""")] });
    }

    [Fact]
    public void An_amendment_that_is_lost_or_changes_more_than_over_shows()
    {
        var wrongTime = Amendment with { Data = Amendment.Data.Replace("noon", "dusk", StringComparison.Ordinal) };
        var wrongFinal = Final with { Data = Final.Data.Replace('7', '8') };

        AssertOnly("stream", "1 missing", Sound with { Stream = [Final] });
        AssertOnly("stream", "dusk", Sound with { Stream = [Final, wrongTime] });
        AssertOnly("stream", "already final", Sound with { Stream = [wrongFinal, Amendment] });
    }

    private static Compared Equal(params string[] lines) => new(lines, lines);

    private static void AssertOnly(string comparison, string fault, Outcome outcome)
    {
        var difference = Assert.Single(outcome.Differences());
        Assert.StartsWith($"{comparison}: ", difference);
        Assert.Contains(fault, difference);
    }
}

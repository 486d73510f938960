using Empathy.Tests.Method;

namespace Empathy.Tests.Commands;

/// <summary>What `analyze` prints of slowdowns and loss, and of incidents that are over.</summary>
public class DegradationOutputTests
{
    private static readonly string Input = TroubledMesh.Lines();

    [Fact]
    public void The_table_shows_every_kind()
    {
        var run = Analyze();

        Assert.Matches(@"\* 2024-03-01 03:1.* slowdown major +24 +24 .*\n +198.51.100.1 +first affected hop of 24 pairs", run.Output);
        Assert.Matches(@"\* 2024-03-01 08:1.* loss .*\n +198.51.100.5 +first affected hop of 24 pairs", run.Output);
        Assert.Contains("Over after 2h", run.Output);
    }

    [Theory]
    [InlineData("jsonl", "--show=incidents")]
    [InlineData("csv", "--show=incidents")]
    [InlineData("json", "--show=events")]
    [InlineData("jsonl", "--explain=" + TroubledMesh.Congested)]
    public void So_do_the_other_formats(string format, string shown)
    {
        var output = Analyze("--format", format, shown).Output;

        Assert.Contains("slowdown", output);
        Assert.Equal(output, Analyze("--format", format, shown, "--kind", "all").Output);
    }

    [Fact]
    public void A_slowdown_has_its_size_and_its_duration()
    {
        var slowdown = Assert.Single(Analyze("--format", "jsonl", "--kind", "slowdown").Records);

        Assert.InRange(slowdown.GetProperty("rttAfter").GetDouble() - slowdown.GetProperty("rttBefore").GetDouble(), 48, 52);
        Assert.InRange(slowdown.GetProperty("duration").GetInt32(), 7200 - 600, 7200 + 600);
        Assert.Equal(24, slowdown.GetProperty("suspects")[0].GetProperty("affected").GetInt32());
    }

    [Fact]
    public void Explain_words_what_began_at_an_address()
    {
        var output = Analyze("--explain", TroubledMesh.Congested).Output;

        Assert.Matches("24 slower +reported in i", output);
        Assert.Contains("No pair left or joined it. Pairs became slower near it at 1 moment: 1 reported.", output.Replace('\n', ' '));
    }

    [Fact]
    public void An_outage_whose_pairs_come_back_one_by_one_is_over_without_a_recovery()
    {
        var input = Mesh.Of(24, 70, (pair, round) => round >= 10 && round < 15 + (2 * pair) ? "a" : "a b d").ToLines();

        var run = CommandLine.Pipe(input, "analyze", "-", "--threshold", "10");

        Assert.Matches(@"(?s)outage +major.*Over after \d+h", run.Output);
        Assert.DoesNotContain("recovery", run.Output);
    }

    private static CommandLine Analyze(params string[] args) => CommandLine.Pipe(Input, ["analyze", "-", .. args]);
}

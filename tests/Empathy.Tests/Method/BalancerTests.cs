namespace Empathy.Tests.Method;

public class BalancerTests
{
    // Toward d, the vertex a alternates between b and c. Toward e, it moves from b to c once.
    private static readonly string Input =
        Mesh.Of(1, 20, (_, round) => $"a {"bc"[round % 2]} m d")
            .Concat(Mesh.Of(1, 20, (_, round) => $"a {"bc"[round / 10]} m e", _ => new Pair("s", "e"))).ToLines();

    [Fact]
    public void The_heuristic_works_per_destination()
    {
        var transition = Assert.Single(Transitions("learn"));

        Assert.Contains("\"destination\":\"e\"", transition, StringComparison.Ordinal);
        Assert.Equal(20, Transitions("off").Length);
    }

    [Fact]
    public void What_is_printed_reads_back_as_what_was_learnt()
    {
        using var folder = new ScratchFolder();

        var printed = CommandLine.Pipe(Input, "balancers", "-").Output;

        Assert.Equal("b c @d\n", printed);
        Assert.Equal(Transitions("learn"), Transitions(folder.Write("sets", printed)));
        Assert.Empty(Transitions(folder.Write("sets", "# known\r\nb, c\r\n\r\n")));
    }

    [Theory]
    [InlineData("0.2", "")]
    [InlineData("19%", "b c\n")]
    public void A_vertex_must_change_in_more_than_the_given_share_of_samples(string share, string sets) =>
        Assert.Equal(sets, CommandLine.Pipe(
            Mesh.Of(1, 5, (_, round) => round < 2 ? "a b d" : "a c d").ToLines(), "balancers", "-", "--instability", share).Output);

    [Fact]
    public void A_file_that_holds_no_sets_is_refused_by_line()
    {
        using var folder = new ScratchFolder();

        var run = CommandLine.Pipe(Input, "analyze", "-", "--aliases", folder.Write("aliases", "a b\n192.0.2.0/24 c\n"));

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("aliases:2: '192.0.2.0/24'", run.Error, StringComparison.Ordinal);
    }

    private static string[] Transitions(string balancers) =>
        CommandLine.Pipe(
            Input, "analyze", "-", "--method", "paper", "--balancers", balancers, "--show", "transitions", "--format", "jsonl").Lines;
}

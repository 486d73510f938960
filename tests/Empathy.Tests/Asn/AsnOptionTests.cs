using System.Text;

namespace Empathy.Tests.Asn;

public sealed class AsnOptionTests : IDisposable
{
    private const string Table = "192.0.2.0\t192.0.2.255\t64500\tIT\tHome\n198.51.100.0\t198.51.100.127\t64501\tNL\t=Old\e[2J Transit\n"
        + "198.51.100.128\t198.51.100.255\t64502\tDE\tNew Transit\n203.0.113.0\t203.0.113.255\t64503\tFR\tHosting\n";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Json_has_each_suspects_AS_and_the_AS_paths()
    {
        var incident = Assert.Single(Analyze("--asn", _folder.Write("table", Table), "--format", "jsonl").Records);
        var suspect = incident.GetProperty("suspects").EnumerateArray().Single(s => s.GetProperty("address").ValueEquals("198.51.100.129"));

        Assert.Equal("""{"number":64502,"name":"New Transit"}""", suspect.GetProperty("as").GetRawText());
        Assert.Equal(
            """[{"before":[64500,64501,64503],"after":[64500,64502,64503],"pairs":15},{"before":[64501,64503],"after":[64502,64503],"pairs":5}]""",
            incident.GetProperty("asPaths").GetRawText());
    }

    [Fact]
    public void The_table_and_CSV_show_them_and_names_stay_text()
    {
        var table = Analyze("--asn", _folder.Write("table", Table)).Lines;
        var csv = Analyze("--asn", _folder["table"], "--format", "csv").Lines;
        var row = csv[0].Split(',').Zip(csv[1].Split(',')).ToDictionary();

        Assert.Contains(@"    AS64501 is =Old\u001b[2J Transit", table);
        Assert.Contains(table, line => line.StartsWith("    198.51.100.1 AS64501 ", StringComparison.Ordinal));
        Assert.Contains("    AS path 64500 64501 64503 became 64500 64502 64503 for 15 of the pairs.", table);
        Assert.StartsWith("64501 64502", row["asns"]);
        Assert.Equal(
            (@"'=Old\u001b[2J Transit", "64500 64501 64503", "64500 64502 64503"),
            (row["asName"], row["asPathBefore"], row["asPathAfter"]));
    }

    [Fact]
    public void Pairs_with_the_same_change_of_AS_path_count_together_and_show_what_they_share()
    {
        var table = Formats.AsnTable.Read(new MemoryStream([.. Enumerable.Range(1, 9)
            .SelectMany(i => Encoding.ASCII.GetBytes($"10.0.0.{i}/32 {i}\n"))]), "t");
        static TracePath Path(string digits) => TracePath.Parse(string.Join(' ', digits.Select(digit => $"10.0.0.{digit}")));
        string[] changes = ["134578 134678", "234579 234679", "19 19", "29 29", "39 39", "1345 13"];
        var transitions = changes.Select(change => change.Split(' '))
            .Select(paths => new Transition(new("s", "d"), default, Path(paths[0]), Path(paths[1]), [], []));

        Assert.Equal(
            ["3457 3467 2", "1345 13 1", "9 9 3"],
            Formats.AsPathDocument.Commonest(transitions, table)
                .Select(path => $"{string.Concat(path.Before)} {string.Concat(path.After)} {path.Pairs}"));
    }

    [Theory]
    [InlineData("AS64501", 1)]
    [InlineData("as64502", 1)]
    [InlineData("AS64499", 0)]
    public void Involving_takes_an_AS(string system, int incidents) =>
        Assert.Equal(incidents, Analyze("--asn", _folder.Write("table", Table), "--involving", system, "--format", "jsonl").Records.Length);

    [Fact]
    public void An_AS_without_a_table_is_wrong_usage_and_a_wrong_table_is_named()
    {
        var (without, wrong) = (Analyze("--involving", "AS64501"), Analyze("--asn", _folder.Write("notes", "hello")));

        Assert.Equal((2, 1), (without.ExitCode, wrong.ExitCode));
        Assert.Contains("add --asn FILE", without.Error);
        Assert.StartsWith($"error: {_folder["notes"]}: not a pfx2as", wrong.Error);
    }

    private static CommandLine Analyze(params string[] options) => CommandLine.Pipe(
        string.Concat(Enumerable.Range(0, 12).SelectMany(round => Enumerable.Range(0, 20).Select(source => $$"""
            {"source":"s{{source}}","destination":"203.0.113.9","time":{{1_700_000_000 + (900 * round) + source}},
             "hops":["{{(source < 15 ? "192.0.2" : "10.0.0")}}.{{source}}","198.51.100.{{(round < 6 ? 1 : 129)}}","203.0.113.9"]}

            """))),
        ["analyze", "-", .. options]);
}

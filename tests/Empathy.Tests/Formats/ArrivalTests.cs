namespace Empathy.Tests.FileFormats;

public class ArrivalTests
{
    [Theory]
    [InlineData("9 1 9", "* 1 9", 3f)]
    [InlineData("9 1 * *", "* 1 * *", null)]
    [InlineData("1 9 * *", "1 * * *", null)]
    [InlineData("9", "9", 1f)]
    [InlineData("1 2 3 9 *", "1 2 3 9 *", 4f)]
    public void A_NAT_that_answers_as_the_destination_is_silent(string hops, string expected, float? rtt)
    {
        var lines = hops.Split(' ').Select((hop, i) => hop == "*" ? $" {i + 1}  * * *\n" : $" {i + 1}  {Address(hop)}  {i + 1}.0 ms\n");
        var text = Reading.Of($"traceroute to {Address("9")} ({Address("9")}), 30 hops max\n{string.Concat(lines)}").Only;
        var list = string.Join(',', hops.Split(' ').Select(hop => $"\"{Address(hop)}\""));
        var json = Reading.Of($$"""{"source":"a","destination":"{{Address("9")}}","time":1,"hops":[{{list}}]}""").Only;

        Assert.Equal(string.Join(' ', expected.Split(' ').Select(Address)), text.Path.ToString());
        Assert.Equal((text.Path, rtt), (json.Path, text.Rtt));
    }

    [Theory]
    [InlineData("1 2 9|1 *|1 *|1 2 9", "9 9 9 9")]
    [InlineData("1 *|1 2 9", "9 9")]
    [InlineData("1 2 9|1 2 9|1 2 9|1 2 9|1 2 9|1 2|1 2|1 2 2", "9 9 9 9 9 9 9 9")]
    [InlineData("1 8|1 9|1 8|1 *|1 *|1 *|1 8|1 9", "8 9 8 9 8 9 8 9")]
    [InlineData("1 *|1 *|1 8|1 9|1 8|1 9", "8 9 8 9 8 9")]
    [InlineData("1|1 2 9|1|1 2 9|1|1 *", "1 9 1 9 1 9")]
    [InlineData("1 2 8|1 3 9|1 3 *", "8 9 9")]
    public void A_report_that_stops_short_has_the_destination_of_the_runs_around_it(string runs, string destinations)
    {
        var reading = Reading.Of(Reports(runs));
        Assert.Empty(reading.Skipped);
        Assert.Equal(destinations.Split(' ').Select(Address), reading.Traceroutes.Select(traceroute => traceroute.Pair.Destination));
    }

    [Theory]
    [InlineData("1 *", 1)]
    [InlineData("1 8|1 9|1 *", 1)]
    [InlineData("1 9|1 *|1 9|1 *|1 9|1 *", 3)]
    public void A_report_whose_destination_cannot_be_told_is_refused(string runs, int refused)
    {
        var skipped = Reading.Of(Reports(runs)).Skipped;
        Assert.Equal(refused, skipped.Length);
        Assert.All(skipped, record => Assert.Contains("--destination", record.Detail, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("=== 203.0.113.9 ===", "203.0.113.9")]
    [InlineData("Target: www.example.net", "www.example.net")]
    [InlineData("$ mtr -w www.example.net", "www.example.net")]
    public void A_title_names_the_destination(string title, string destination) =>
        Assert.Equal(destination, Reading.Of($"{title}\n{Reports("1 *")}").Only.Pair.Destination);

    private static string Address(string hop) => hop == "*" ? hop : $"203.0.113.{hop}";

    private static string Reports(string runs) => string.Concat(runs.Split('|').Select((run, minute) =>
        $"Start: 2024-05-02T00:0{minute}:00+0000\nHOST: home  Loss%   Snt   Last   Avg\n" + string.Concat(run.Split(' ').Select((hop, i) =>
            $"  {i + 1}.|-- {(hop == "*" ? "???  100.0" : $"{Address(hop)}  0.0%")}    10    1.5   1.6\n"))));
}

using System.Text;
using System.Text.Json;
using Empathy.Cli;

namespace Empathy.Tests.Probing;

public sealed class SpoolTests : IDisposable
{
    private const int MaxBytes = 8_000;

    private readonly ScratchFolder _folder = new();
    private readonly List<string> _warnings = [];

    [Fact]
    public void Traceroutes_come_out_in_order_also_after_a_restart()
    {
        using (var spool = Open())
        {
            Append(spool, first: 0, count: 40);
        }

        using var reopened = Open();
        Append(reopened, first: 40, count: 40);

        Assert.Equal(Enumerable.Range(0, 80), TakeAll(reopened));
        Assert.Empty(Files());
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_full_spool_drops_the_oldest_and_says_so_once()
    {
        using var spool = Open();
        Append(spool, first: 0, count: 1);
        var beingSent = spool.Oldest()!;

        Append(spool, first: 1, count: 999);
        spool.Remove(beingSent);

        Assert.InRange(Files().Sum(file => file.Length), MaxBytes * 7 / 8, MaxBytes);
        var kept = TakeAll(spool);
        Assert.Equal(Enumerable.Range(1000 - kept.Count, kept.Count), kept);
        Assert.StartsWith("The spool is full", Assert.Single(_warnings));
    }

    [Fact]
    public void Refused_lines_share_the_limit_and_make_way_for_the_others()
    {
        using var spool = Open();
        Append(spool, first: 0, count: 10);

        spool.AppendRefused(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 1000).Select(time => $"{{\"time\":{time}}}\n"))));

        Assert.InRange(new DirectoryInfo(_folder.Root).GetFiles().Sum(file => file.Length), MaxBytes * 7 / 8, MaxBytes);
        Assert.Equal(Enumerable.Range(0, 10), TakeAll(spool));
        Assert.StartsWith("The spool is full", Assert.Single(_warnings));
    }

    [Fact]
    public void A_file_that_is_being_sent_gets_no_more_lines()
    {
        using var spool = Open();
        Append(spool, first: 0, count: 2);
        var beingSent = spool.Oldest()!;

        Append(spool, first: 2, count: 1);
        spool.Remove(beingSent);

        Assert.Equal([2], TakeAll(spool));
    }

    [Theory]
    [InlineData("{\"source\":\"he")]
    [InlineData("{\"source\":{}")]
    [InlineData("\0\0\0\0")]
    public void Damage_from_a_power_cut_costs_only_its_line(string damage)
    {
        using (var spool = Open())
        {
            Append(spool, first: 0, count: 2);
        }

        File.AppendAllText(Files().Single().FullName, damage);
        using var reopened = Open();
        Append(reopened, first: 2, count: 1);

        Assert.Equal([0, 1, 2], TakeAll(reopened));
        Assert.EndsWith(".spool: skipped 1 damaged line.", Assert.Single(_warnings));
    }

    [Fact]
    public void A_disk_that_refuses_a_file_costs_only_those_traceroutes()
    {
        using var spool = Open();
        Directory.CreateDirectory(_folder["000000000001.spool"]);
        Directory.CreateDirectory(_folder["000000000002.spool"]);

        Append(spool, first: 0, count: 4);

        Assert.Equal([2, 3], TakeAll(spool));
        Assert.StartsWith("Cannot write to the spool", Assert.Single(_warnings));
    }

    [Fact]
    public void A_second_probe_cannot_use_the_folder()
    {
        using var spool = Open();

        Assert.StartsWith("Another probe is using", Assert.Throws<FailureException>(Open).Message);
    }

    [Fact]
    public void By_default_probes_run_side_by_side_and_each_finds_only_its_own_results_again()
    {
        using (var first = OpenDefault("../a"))
        using (var twin = OpenDefault("../a"))
        using (var other = OpenDefault("a"))
        {
            Append(first, first: 1, count: 1);
            Append(twin, first: 2, count: 1);
            Append(other, first: 3, count: 1);
        }

        using var ofAnotherServer = OpenDefault("a", port: 9090);
        using var otherAgain = OpenDefault("a");
        using var firstAgain = OpenDefault("../a");
        using var twinAgain = OpenDefault("../a");

        Assert.Equal<List<int>>([[], [1], [2], [3]], new[] { ofAnotherServer, firstAgain, twinAgain, otherAgain }.Select(TakeAll));
        Assert.Equal([_folder["root"]], Directory.GetFileSystemEntries(_folder.Root));
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Where_the_default_cannot_be_made_a_temporary_folder_serves_and_is_removed()
    {
        _folder.Write("a-file", "");
        var spool = OpenDefault("a", root: "a-file");
        using (spool)
        {
            Append(spool, first: 0, count: 2);
            Assert.Equal([0, 1], TakeAll(spool));
        }

        Assert.Contains("temporary folder", Assert.Single(_warnings));
        Assert.False(Directory.Exists(spool.Folder));
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>Each traceroute's time in seconds is its number.</summary>
    private static void Append(Spool spool, int first, int count)
    {
        foreach (var number in Enumerable.Range(first, count))
        {
            var time = DateTime.UnixEpoch.AddSeconds(number);
            spool.Append(new Traceroute(new Pair("here", "192.0.2.9"), time, TracePath.Parse("192.0.2.9")));
        }
    }

    private Spool Open() => new SpoolFolders(MaxBytes, _warnings.Add).OpenNamed(_folder.Root);

    private Spool OpenDefault(string source, int port = 8080, string root = "root") =>
        new SpoolFolders(MaxBytes, _warnings.Add).OpenDefault(_folder[root], source, new Uri($"http://127.0.0.1:{port}"));

    private FileInfo[] Files() => new DirectoryInfo(_folder.Root).GetFiles("*.spool");

    private List<int> TakeAll(Spool spool)
    {
        List<int> numbers = [];
        while (spool.Oldest() is { } file)
        {
            var lines = Encoding.UTF8.GetString(file.Read(_warnings.Add).Lines.Span).Split('\n', StringSplitOptions.RemoveEmptyEntries);
            numbers.AddRange(lines.Select(line => JsonElement.Parse(line).GetProperty("time").GetInt32()));
            spool.Remove(file);
        }

        return numbers;
    }
}

using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Empathy.Probing;

namespace Empathy.Tests.Probing;

/// <summary>`empathy probe` on real sockets. Packets go only to loopback, or stay in namespaces that have no way out.</summary>
public sealed class ProbeCommandTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void Loopback_is_one_hop_away_and_the_output_reads_back()
    {
        Tools.SkipUnlessLinux();

        var run = CommandLine.Run("probe", "127.0.0.1", "::1", "10.1", "--once", "--source", "here", "--flows", "2", "--timeout", "10s");

        Assert.Equal((0, "warning: '10.1' is neither an IP address nor a host name.\n4 traceroutes.\n"), (run.ExitCode, run.Error));
        Assert.Equal(
            ["127.0.0.1 udp-2: 127.0.0.1/0", "127.0.0.1 udp: 127.0.0.1/0", "::1 udp-2: ::1/0", "::1 udp: ::1/0"], Describe(run.Records));
        Assert.Equal(4, run.Records.DistinctBy(record => record.GetProperty("flow").GetInt32()).Count());
        Assert.Equal(run.Output, CommandLine.Pipe(run.Output, "convert", "-", "--strict").Output);
    }

    [Fact]
    public async Task Every_packet_of_every_run_comes_from_one_port_and_a_listeners_answer_is_an_arrival()
    {
        Tools.SkipUnlessLinux();
        var address = new IPAddress([127, 77, (byte)Random.Shared.Next(), 1]);
        using var listener = new UdpClient(new IPEndPoint(address, Flow.UdpDestinationPort));
        List<int> ports = [];

        for (var restart = 0; restart < 2; restart++)
        {
            var running = Task.Run(() => CommandLine.Run("probe", $"{address}", "--once", "--timeout", "10s"), Cancellation);
            for (var packet = 0; packet < 3; packet++)
            {
                var received = await listener.ReceiveAsync(Cancellation).AsTask().WaitAsync(TimeSpan.FromMinutes(3), Cancellation);
                ports.Add(received.RemoteEndPoint.Port);
                await listener.SendAsync(received.Buffer, received.RemoteEndPoint, Cancellation);
            }

            var records = (await running).Records;
            Assert.Equal([$"{address} udp: {address}/0"], Describe(records));
            Assert.Equal(records[0].GetProperty("flow").GetInt32(), Assert.Single(ports.Distinct()));
        }
    }

    [Theory]
    [InlineData("udp")]
    [InlineData("icmp")]
    public async Task Without_privileges_it_sees_real_routers_over_IPv4_and_IPv6(string protocol)
    {
        Tools.SkipUnlessLinux();
        Assert.SkipUnless(Environment.IsPrivilegedProcess && Tools.Find("ip") is not null, "Network namespaces need root and iproute2.");
        string[] arguments =
        [
            "2", "dotnet", Path.Combine(AppContext.BaseDirectory, "empathy.dll"), "probe", "--once", "--protocol", protocol,
            "--timeout", "10s", "198.19.0.1", "2001:db8:1::1", "2001:db8:2::1", "203.0.113.1",
        ];
        var start = new ProcessStartInfo(Path.Combine(TestData.Repository, "tests", "lab", "chain"), arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(Cancellation), process.StandardError.ReadToEndAsync(Cancellation));
        await process.WaitForExitAsync(Cancellation);

        var run = new CommandLine(process.ExitCode, await output, await error);
        Assert.Equal((0, "warning: Cannot measure 203.0.113.1: Network is unreachable.\n3 traceroutes.\n"), (run.ExitCode, run.Error));
        Assert.Equal(
            [
                $"198.19.0.1 {protocol}: 198.18.1.2/0 198.18.2.2/0 198.19.0.1/0",
                $"2001:db8:1::1 {protocol}: 2001:db8:0:1::2/0 2001:db8:0:2::2/0 2001:db8:1::1/0",
                $"2001:db8:2::1 {protocol}: 2001:db8:0:1::2/0 2001:db8:0:2::2/0",
            ],
            Describe([.. run.Records.Where(record => record.GetProperty("hops").GetArrayLength() > 0)]));
        Assert.Single(run.Records, record => record.GetProperty("destination").GetString() == "203.0.113.1");
    }

    [Theory]
    [InlineData("", 2, "There is no target.")]
    [InlineData("192.0.2.0/24", 2, "is a prefix")]
    [InlineData("--targets nowhere.txt", 1, "nowhere.txt: no such file")]
    [InlineData("127.0.0.1 --once --every 1m", 2, "--every does not go with --once.")]
    [InlineData("127.0.0.1 --every 5", 2, "--every: '5' is not a duration from 1s to 12h.")]
    [InlineData("127.0.0.1 --flows 0", 2, "--flows: '0' is not a whole number from 1 to 64.")]
    [InlineData("127.0.0.1 --protocol tcp", 2, "is not one of udp, icmp")]
    [InlineData("127.0.0.1 --spool here", 2, "need --server")]
    [InlineData("127.0.0.1 --onse", 2, "Did you mean --once?")]
    public void Wrong_usage_is_explained_and_measures_nothing(string arguments, int exitCode, string words)
    {
        var run = CommandLine.Run(["probe", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(words, run.Error);
    }

    [Fact]
    public void A_file_in_the_place_of_a_target_is_pointed_to_its_option()
    {
        using var folder = new ScratchFolder();

        Assert.Contains("use --targets", CommandLine.Run("probe", folder.Write("targets.txt", "127.0.0.1")).Error);
    }

    /// <summary>Each hop with its loss. A hop without a time fails the test.</summary>
    private static IEnumerable<string> Describe(JsonElement[] records) => records.Select(record =>
    {
        var hops = record.GetProperty("hops").EnumerateArray()
            .Zip(record.GetProperty("loss").EnumerateArray(), (hop, loss) => $"{hop}/{loss}");
        Assert.All(record.GetProperty("rtts").EnumerateArray(), rtt => Assert.Equal(JsonValueKind.Number, rtt.ValueKind));
        return $"{record.GetProperty("destination")} {record.GetProperty("series")}: {string.Join(' ', hops)}";
    }).Order(StringComparer.Ordinal);
}

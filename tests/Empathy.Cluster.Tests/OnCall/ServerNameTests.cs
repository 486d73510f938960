using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using DnsClient;
using Empathy.Cluster.Tests.Alerts;

namespace Empathy.Cluster.Tests.OnCall;

public sealed class ServerNameTests
{
    [Fact]
    public async Task Names_reach_alerts_and_a_changed_file_counts_without_a_restart()
    {
        using var folder = new ScratchFolder();
        Keys.Mount(folder.Root, ("names.csv", $"address,name,contact\n{Mesh.Usual},<!channel> IX,noc@ix.example\n203.0.113.9,Shop,"));
        await using var sink = await Sink.Start();
        await using var server = await LocalServer.Start([$"Names={folder.Root}", .. sink.Receiver("hook"), .. sink.Receiver("chat", "slack")]);
        var log = LogRecorder.AddTo(server);
        var feed = new LiveFeed();
        await server.Ingest([.. feed.Rounds(0, 6), .. feed.Rounds(6, 5, via: null)]);

        var summary = (await sink.Await("hook", 1))[0].Data.GetProperty("summary").GetString();
        Assert.Contains("stopped reaching Shop (203.0.113.9)", summary);
        Assert.EndsWith("Contact for <!channel> IX: noc@ix.example", summary);
        Assert.DoesNotContain("<!channel>", (await sink.Await("chat", 1))[0].Json.GetProperty("text").GetString());
        var id = (await server.Http.Incidents())[0].Id;

        Keys.Mount(folder.Root, ("names.csv", "203.0.113.9,Store"));
        await Wait.Until(async () => await server.Http.Incidents("search=store") is [var incident] && incident.Id == id);

        Keys.Mount(folder.Root, ("names.csv", "{ cut off"));
        await Wait.Until(() => log.Mentioning("The names stay as they were").Length > 0);
        Assert.Equal("Store", (await server.Http.Incidents())[0].TopDestinations![0].Name);
    }

    [Fact]
    public async Task The_host_names_of_the_input_are_those_of_analyze_and_outlast_a_restart_and_a_restore()
    {
        using var folder = new ScratchFolder();
        var input = folder.Write("in.txt", string.Concat(
            from round in Enumerable.Range(0, 12)
            from destination in Enumerable.Range(1, 12)
            let via = round < 6 ? $"old.example.net ({Mesh.Usual})" : $"new.example.net ({Mesh.Detour})"
            select $"{Mesh.TimeOf(round):O}\ntraceroute to d{destination}.example (203.0.113.{destination}), 30 hops max, 60 byte packets\n"
                + $" 1  192.0.2.1  1.0 ms\n 2  {via}  2.0 ms\n 3  203.0.113.{destination}  3.0 ms\n"));
        var expected = (await FakeServer.Run("analyze", input, "--source", "here", "--threshold", "10", "--format", "jsonl")).Output;
        await using var server = await LocalServer.Start();
        await using var restored = await LocalServer.Start();

        await server.Empathy("ingest", input, "--source", "here", "--flush");
        await server.Restart();
        await server.Empathy("backup", folder["backup.gz"]);
        await restored.Empathy("ingest", folder["backup.gz"], "--flush");

        Assert.Contains("\"name\":\"old.example.net\"", expected);
        Assert.Contains("\"destinationName\":\"d12.example\"", expected);
        Assert.Equal(expected, await server.Empathy("incidents", "--format", "jsonl"));
        Assert.Equal(expected, await restored.Empathy("incidents", "--format", "jsonl"));
    }

    [Fact]
    public async Task Reverse_DNS_delays_nothing_and_asks_once()
    {
        using var dns = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var server = await LocalServer.Start($"ReverseDns={dns.Client.LocalEndPoint}");
        await server.Plant(Planted.Final(MadeUp.Incident("ia", IncidentKind.Outage)));

        // The listing is answered while the DNS server has not even read the question.
        Assert.Null((await server.Http.Incidents())[0].Suspects[0].Name);
        ConcurrentDictionary<ushort, string> questions = [];
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Wait.Cancellation);
        var serving = Answer(dns, "ae0.r1.example.net", questions, stop.Token);
        await Wait.Until(async () => (await server.Http.Incidents())[0].Suspects[0].Name == "ae0.r1.example.net");
        var asked = questions.Count;

        Assert.Single(await server.Http.Incidents("search=r1.example"));
        Assert.Single(await server.Http.Incidents());
        await server.Stop();
        await stop.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        Assert.Equal(["1.100.51.198.in-addr.arpa"], questions.Values.Distinct());
        Assert.Equal(asked, questions.Count);
    }

    [Theory]
    [InlineData(DnsHeaderResponseCode.NoError)]
    [InlineData(DnsHeaderResponseCode.NotExistentDomain)]
    [InlineData(DnsHeaderResponseCode.ServerFailure)]
    public async Task The_second_DNS_server_is_asked_only_once_the_first_is_silent(DnsHeaderResponseCode answerOfFirst)
    {
        using var first = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var second = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var stopFirst = CancellationTokenSource.CreateLinkedTokenSource(Wait.Cancellation);
        using var stopSecond = CancellationTokenSource.CreateLinkedTokenSource(Wait.Cancellation);
        ConcurrentDictionary<ushort, string> questionsToSecond = [];
        _ = Answer(first, name: null, [], stopFirst.Token, answerOfFirst);
        _ = Answer(second, "second.example.net", questionsToSecond, stopSecond.Token);
        var client = ReverseDns.CreateClient(new((IPEndPoint)first.Client.LocalEndPoint!, (IPEndPoint)second.Client.LocalEndPoint!));

        for (var host = 1; host <= 18; host++)
        {
            await client.QueryReverseAsync(IPAddress.Parse($"192.0.2.{host}"), Wait.Cancellation);
        }

        await stopFirst.CancelAsync();
        await client.QueryReverseAsync(IPAddress.Parse("192.0.2.99"), Wait.Cancellation);
        await stopSecond.CancelAsync();
        Assert.Equal(["99.2.0.192.in-addr.arpa"], questionsToSecond.Values.Distinct());
    }

    [Theory, InlineData("53"), InlineData("dns.example"), InlineData("127.0.0.1:port")]
    public void A_wrong_DNS_server_is_refused(string text) => Assert.Contains(
        "ReverseDns must be", Assert.Throws<SettingsException>(() => EmpathyServer.Build([new("Empathy:ReverseDns", text)])).Message);

    /// <summary>Answers every question with a PTR record if there is a name, and notes the question by its id.</summary>
    private static async Task Answer(
        UdpClient dns, string? name, ConcurrentDictionary<ushort, string> questions, CancellationToken stop,
        DnsHeaderResponseCode code = DnsHeaderResponseCode.NoError)
    {
        const int HeaderLength = 12;
        byte[] labelsOfName =
            [.. (name ?? "").Split('.').SelectMany(label => Encoding.ASCII.GetBytes(label).Prepend((byte)label.Length)), 0];
        byte[] record = name is null ? [] : [0xC0, HeaderLength, 0, 12, 0, 1, 0, 0, 0, 60, 0, (byte)labelsOfName.Length, .. labelsOfName];
        while (true)
        {
            var received = await dns.ReceiveAsync(stop);
            var query = received.Buffer;
            List<string> labels = [];
            var at = HeaderLength;
            for (; query[at] > 0; at += query[at] + 1)
            {
                labels.Add(Encoding.ASCII.GetString(query, at + 1, query[at]));
            }

            questions[BitConverter.ToUInt16(query)] = string.Join('.', labels);
            byte[] response =
            [
                query[0], query[1], 0x81, (byte)(0x80 | (int)code), 0, 1, 0, (byte)(name is null ? 0 : 1), 0, 0, 0, 0,
                .. query[HeaderLength..(at + 5)], .. record,
            ];
            await dns.SendAsync(response, received.RemoteEndPoint, stop);
        }
    }
}

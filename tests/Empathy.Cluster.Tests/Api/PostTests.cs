using System.IO.Compression;
using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;

namespace Empathy.Cluster.Tests;

public class PostTests
{
    [Fact]
    public async Task Bad_records_are_counted_and_named_and_the_rest_is_stored_once()
    {
        await using var server = await LocalServer.Start();
        var good = Api.Plain(Mesh.Round(0, sources: 2));
        var tooManyHops = $$"""{"source":"a","destination":"b","time":1,"hops":[{{string.Join(',', Enumerable.Repeat("\"c\"", 256))}}]}""";
        byte[] body = [.. good, .. Encoding.UTF8.GetBytes($"{{\"source\":\"a\",\"destination\":\"b\",\"hops\":[]}}\n{tooManyHops}\n")];

        var first = await Accepted(server.Http.Post(body));
        var second = await Accepted(server.Http.Post(Gzip(good)));

        Assert.Equal((2, 0, 2, 0), (first.Accepted, first.Late, first.Rejected, first.Duplicates));
        Assert.Equal(["body:3", "body:4"], first.Errors.Select(error => error[..6]));
        Assert.Equal((2, 2), (second.Accepted, second.Duplicates));
        Assert.Equal(good, await server.Http.GetByteArrayAsync("v1/traceroutes", Wait.Cancellation));
        var status = await server.Status();
        Assert.Equal((2, 2), (status.Traceroutes, status.Rejected));
    }

    [Fact]
    public async Task What_a_record_lacks_comes_from_the_query()
    {
        await using var server = await LocalServer.Start();

        await Accepted(server.Http.Post("""{"destination":"b","hops":["b"]}"""u8.ToArray(), "?source=a&time=2024-05-02T05:00:00&zone=%2B02:00"));

        Assert.Equal(
            """{"source":"a","destination":"b","time":1714618800,"hops":["b"]}""" + "\n",
            await server.Http.GetStringAsync("v1/traceroutes", Wait.Cancellation));
        Assert.Contains("zone", await Problem(server.Http.Post(ReadOnlyMemory<byte>.Empty, "?zone=Mars"), HttpStatusCode.BadRequest));
    }

    [Theory]
    [InlineData("identity")]
    [InlineData("gzip")]
    [InlineData("deflate")]
    [InlineData("br")]
    public async Task A_body_that_is_cut_off_is_refused_with_the_counts_of_what_was_stored(string encoding)
    {
        await using var server = await LocalServer.Start();
        var traceroutes = Mesh.Rounds(0, 300);
        var whole = Pack(Api.Plain(traceroutes), encoding);

        // The last cut can cost as little as a checksum.
        foreach (var length in new[] { (whole.Length / 2) + 5, whole.Length - 2 })
        {
            using var response = await Post(server, whole[..length], encoding);

            Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
            var problem = await response.Content.ReadFromJsonAsync<JsonElement>(Wait.Cancellation);
            Assert.Contains("cut off", problem.GetProperty("errors")[0].GetString());
            Assert.Equal((await server.Status()).Traceroutes, problem.GetProperty("accepted").GetInt64());
        }

        Assert.NotEqual(0, (await server.Status()).Traceroutes);
        Assert.Equal(traceroutes.Length, (await Accepted(Post(server, whole, encoding))).Accepted);
    }

    [Theory]
    [InlineData("deflate")]
    [InlineData("br")]
    public async Task A_body_that_is_not_encoded_as_it_says_is_refused(string encoding)
    {
        await using var server = await LocalServer.Start();

        Assert.Contains("data is", await Problem(Post(server, [.. Enumerable.Repeat((byte)0xF1, 100)], encoding), HttpStatusCode.BadRequest));
    }

    [Fact]
    public async Task A_body_with_nothing_readable_is_refused()
    {
        await using var server = await LocalServer.Start();

        foreach (var body in new[] { "", "[]", "Dear server, here are my traceroutes.", "{\"source\":1}" })
        {
            Assert.StartsWith(
                "The body held no traceroute.", await Problem(server.Http.Post(Encoding.UTF8.GetBytes(body)), HttpStatusCode.BadRequest));
        }
    }

    [Theory]
    [InlineData("BodyBytes=2000", false, false, "over 2,000 bytes")]
    [InlineData("BodyBytes=2000", false, true, "over 2,000 bytes")]
    [InlineData("UnpackedBytes=2000", true, false, "unpacks to over 2,000 bytes")]
    [InlineData("Records=47", false, false, "over 47 records")]
    public async Task A_body_past_a_limit_is_refused_whole(string limit, bool packed, bool chunked, string reason)
    {
        await using var server = await LocalServer.Start($"Limits:{limit}");
        var body = Api.Plain(Mesh.Rounds(0, 4));
        server.Http.DefaultRequestHeaders.TransferEncodingChunked = chunked;

        Assert.Contains(reason, await Problem(server.Http.Post(packed ? Gzip(body) : body), HttpStatusCode.RequestEntityTooLarge));
        Assert.Equal(0, (await server.Status()).Traceroutes);
    }

    [Fact]
    public async Task One_post_too_many_is_told_to_come_back()
    {
        await using var server = await LocalServer.Start("Limits:ConcurrentPosts=1");
        var body = Api.Plain(Mesh.Round(0));
        using var slow = new System.Net.Sockets.TcpClient();
        await slow.ConnectAsync(IPAddress.Loopback, server.Http.BaseAddress!.Port, Wait.Cancellation);
        var head = "POST /v1/traceroutes HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 99\r\n\r\n"u8.ToArray();
        await slow.GetStream().WriteAsync(head, Wait.Cancellation);
        await slow.GetStream().ReadExactlyAsync(new byte["HTTP/1.1 100".Length], Wait.Cancellation);

        using var refused = await server.Http.Post(body);
        Assert.Equal((HttpStatusCode.TooManyRequests, TimeSpan.FromSeconds(1)), (refused.StatusCode, refused.Headers.RetryAfter?.Delta));

        slow.Close();
        await Wait.Until(async () => (await server.Http.Post(body)).IsSuccessStatusCode);
    }

    [Fact]
    public async Task An_analysis_that_is_behind_refuses_more_until_it_has_caught_up()
    {
        await using var server = await LocalServer.Start("Partitions=1", "Tuning:MaxBacklog=5", "Tuning:RoundInterval=01:00:00");
        await Accepted(server.Http.Post(Api.Plain([.. Mesh.Round(0), .. Mesh.Round(1, Mesh.Detour)])));
        var next = Api.Plain(Mesh.Round(2, Mesh.Detour));

        Assert.Contains("behind", await Problem(server.Http.Post(next), HttpStatusCode.TooManyRequests));
        await server.Flush();

        Assert.Equal(12, (await Accepted(server.Http.Post(next))).Accepted);
    }

    internal static async Task<string> Problem(Task<HttpResponseMessage> sending, HttpStatusCode status)
    {
        using var response = await sending;
        Assert.Equal((status, "application/problem+json"), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        var problem = await response.Content.ReadFromJsonAsync<JsonElement>();
        Assert.Equal((int)status, problem.GetProperty("status").GetInt32());
        return problem.TryGetProperty("detail", out var detail) ? detail.GetString()! : "";
    }

    private static async Task<IngestDocument> Accepted(Task<HttpResponseMessage> sending)
    {
        using var response = await sending;
        Assert.True(response.StatusCode == HttpStatusCode.OK, await response.Content.ReadAsStringAsync());
        return (await response.Content.ReadFromJsonAsync<IngestDocument>())!;
    }

    private static Task<HttpResponseMessage> Post(LocalServer server, byte[] body, string encoding) =>
        server.Http.PostAsync("v1/traceroutes", new ByteArrayContent(body) { Headers = { ContentEncoding = { encoding } } });

    private static byte[] Gzip(byte[] bytes) => Pack(bytes, "gzip");

    private static byte[] Pack(byte[] bytes, string encoding)
    {
        using var packed = new MemoryStream();
        using (Stream packer = encoding switch
        {
            "gzip" => new GZipStream(packed, CompressionLevel.Fastest),
            "deflate" => new ZLibStream(packed, CompressionLevel.Fastest),
            "br" => new BrotliStream(packed, CompressionLevel.Fastest),
            _ => packed,
        })
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }
}

using System.Collections.Concurrent;
using System.Text.Json;
using Empathy.Cli;
using Microsoft.AspNetCore.Http;

namespace Empathy.Cluster.Tests;

/// <summary>`ingest` and `incidents` against answers that must not pass for success.</summary>
public sealed class RemoteFailureTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Input => _folder.Write("in.jsonl", Api.Plain(Mesh.Rounds(0, 2)));

    [Fact]
    public async Task Ingest_names_what_was_rejected_and_fails_for_it_when_strict()
    {
        await using var server = await Serve(count => (200, Counts(count - 2, future: 2)));

        var usual = await server.Empathy("ingest", Input);
        var strict = await server.Empathy("ingest", Input, "--strict");

        Assert.Equal((0, 1), (usual.Code, strict.Code));
        Assert.Contains("22 new, 0 already stored, 0 late, 2 rejected.", usual.Error);
        Assert.Contains("2 dated ahead of the server's clock", usual.Error);
        Assert.Matches(@"\n  s1 > 203\.0\.113\.9 at \S+: not now\n", usual.Error);
    }

    [Fact]
    public async Task Ingest_reports_what_a_real_server_rejects_as_dated_in_the_future()
    {
        await using var server = await LocalServer.Start();
        var future = Mesh.One("wrong-clock", new DateTime(3000, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        var input = _folder.Write("in.jsonl", Api.Plain([.. Mesh.Round(0), future]));

        var (code, _, error) = await FakeServer.Run("ingest", input, "--server", server.Url, "--batch", "12");

        Assert.True(code == 0, error);
        Assert.Contains("12 new, 0 already stored, 0 late, 1 rejected.", error);
        Assert.Matches("1 dated ahead of the server's clock.\n  .*wrong-clock", error);
    }

    [Theory]
    [InlineData(0, 24, "did not store 24 of 24")]
    [InlineData(20, 0, "accounted for 20 of a batch of 24")]
    public async Task Ingest_fails_when_sound_traceroutes_are_not_stored(int accepted, int future, string words)
    {
        await using var server = await Serve(_ => (200, Counts(accepted, future)));

        var (code, _, error) = await server.Empathy("ingest", Input);

        Assert.Equal(1, code);
        Assert.Contains(words, error);
    }

    [Fact]
    public async Task Ingest_goes_on_after_a_batch_that_was_rejected_whole()
    {
        var requests = 0;
        await using var server = await Serve(count => ++requests == 1 ? (400, Counts(0, future: count)) : (200, Counts(count)));

        var (code, _, error) = await server.Empathy("ingest", Input, "--batch", "12");

        Assert.Equal(0, code);
        Assert.Contains("12 new, 0 already stored, 0 late, 12 rejected.", error);
    }

    [Fact]
    public async Task Ingest_says_once_why_it_has_to_wait()
    {
        var requests = 0;
        await using var server = await Serve(count => ++requests <= 2 ? (429, """{"detail":"The reason."}""") : (200, Counts(count)));

        var (code, _, error) = await server.Empathy("ingest", Input);

        Assert.Equal(0, code);
        Assert.Matches(@"^warning: .* 429 .*: The reason\. Trying again\.\nSent 24 traceroutes: 24 new", error);
    }

    [Fact]
    public async Task Ingest_keeps_the_size_that_the_server_takes()
    {
        var sizes = new ConcurrentQueue<int>();
        await using var server = await Serve(count =>
        {
            sizes.Enqueue(count);
            return count > 3 ? (413, "{}") : (200, Counts(count));
        });

        Assert.Equal(0, (await server.Empathy("ingest", Input)).Code);
        Assert.Equal([24, 12, 6], sizes.Where(size => size > 3).Distinct());
        Assert.Equal(24, sizes.Where(size => size <= 3).Sum());
        Assert.Equal(3, sizes.Count(size => size > 3));
    }

    [Fact]
    public async Task A_flush_that_something_else_answers_is_a_failure()
    {
        await using var server = await Serve(count => (200, count == 0 ? """{"signIn":"/login"}""" : Counts(count)));

        Assert.Equal(1, (await server.Empathy("ingest", Input, "--flush")).Code);
    }

    [Fact]
    public async Task Incidents_stops_following_at_a_sign_in_page()
    {
        var streams = 0;
        await using var server = await FakeServer.Start(context => context.Request.Path.Value switch
        {
            "/v1/status" => FakeServer.Answer(context, FakeServer.Status),
            "/v1/incidents" => FakeServer.Answer(context, """{"items":[],"next":null}"""),
            _ => FakeServer.Answer(context, "<h1>Sign in</h1>", ++streams == 1 ? 200 : 404, "text/html"),
        });

        var (code, _, error) = await server.Empathy("incidents", "--follow");

        Assert.Equal(1, code);
        Assert.Contains("sign-in page", error);
    }

    [Fact]
    public async Task Incidents_stops_following_when_it_cannot_print()
    {
        await using var server = await LocalServer.Start();
        await server.Ingest([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]);
        await server.Flush();
        using var disk = new FillingDisk();
        using var error = new StringWriter();
        string[] command = ["incidents", "--follow", "--server", server.Url];
        var following = EmpathyCommand.RunAsync(command, new Terminal(() => Stream.Null, disk, error), Wait.Cancellation);
        await Wait.Until(() => disk.Length > 0);

        await server.Ingest(Mesh.Rounds(8, 4));

        Assert.Equal(1, await following.WaitAsync(Wait.Limit, Wait.Cancellation));
        Assert.Contains("No space left", error.ToString());
    }

    [Fact]
    public async Task Incidents_stops_following_when_its_reader_has_gone()
    {
        await using var server = await LocalServer.Start();
        await server.Ingest([.. Mesh.Rounds(0, 4), .. Mesh.Rounds(4, 4, Mesh.Detour)]);
        await server.Flush();
        var listing = await server.Http.GetStringAsync("v1/incidents?detail=scope", Wait.Cancellation);
        await using var proxy = await FakeServer.Start(context => context.Request.Path.Value switch
        {
            "/v1/status" => FakeServer.Answer(context, FakeServer.Status),
            "/v1/incidents" => FakeServer.Answer(context, listing),
            _ => StreamNothingToPrint(context),
        });
        var empathy = Path.Combine(AppContext.BaseDirectory, "empathy.dll");

        const string Script = "set -o pipefail; dotnet \"$0\" incidents --follow --server $1 | head -1";
        using var shell = new Child("bash", ["-c", Script, empathy, proxy.Url]);

        Assert.Equal((0, ""), (await shell.Exited(), shell.Error));

        static async Task StreamNothingToPrint(HttpContext context)
        {
            context.Response.ContentType = "text/event-stream";
            while (true)
            {
                await context.Response.WriteAsync("event: gone\ndata: {\"id\":\"a\",\"successor\":\"b\"}\n\n", context.RequestAborted);
                await Task.Delay(100, context.RequestAborted);
            }
        }
    }

    public void Dispose() => _folder.Dispose();

    private static string Counts(int accepted, int future = 0) => JsonSerializer.Serialize(new
    {
        detail = "The reason.",
        accepted,
        late = 0,
        rejected = future,
        duplicates = 0,
        future,
        refused = 0,
        errors = Enumerable.Repeat("body:2: not now", Math.Min(1, future)),
        notes = Array.Empty<string>(),
    });

    /// <summary>Answers each request by the number of its lines.</summary>
    private static Task<FakeServer> Serve(Func<int, (int Status, string Body)> answer) => FakeServer.Start(async context =>
    {
        using var reader = new StreamReader(context.Request.Body);
        var (status, body) = answer((await reader.ReadToEndAsync()).Count(c => c == '\n'));
        await FakeServer.Answer(context, body, status);
    });

    /// <summary>Full after the first write.</summary>
    private sealed class FillingDisk : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            if (Length > 0)
            {
                throw new IOException("No space left on device");
            }

            base.Write(buffer, offset, count);
        }
    }
}

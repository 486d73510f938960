using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;

namespace Empathy.Cluster.Tests;

public sealed class BackupTests : IDisposable
{
    private const string Lines = "application/x-ndjson";

    private static readonly Traceroute[] All = [.. Mesh.Rounds(0, 8), .. Mesh.Rounds(8, 8, Mesh.Detour)];

    private readonly ScratchFolder _folder = new();

    private string Backup => _folder["traceroutes.jsonl.gz"];

    [Fact]
    public async Task The_commands_of_the_manual_save_check_and_restore_a_server()
    {
        await using var old = await LocalServer.Start();
        await using var restored = await LocalServer.Start();
        await old.Ingest(All);
        var manual = await File.ReadAllTextAsync(Path.Combine(TestData.Repository, "docs/backup.md"), Wait.Cancellation);

        var errors = new List<string>();
        foreach (var command in Regex.Matches(manual, "^empathy (.+)$", RegexOptions.Multiline).Select(match => match.Groups[1].Value))
        {
            var (code, _, error) = await FakeServer.Run([.. command.Split(' ').Select(word => word switch
            {
                "traceroutes.jsonl.gz" => Backup,
                "http://127.0.0.1:8080" => old.Url,
                "http://127.0.0.1:9090" => restored.Url,
                _ => word,
            })]);
            Assert.True(code == 0, error);
            errors.Add(error);
        }

        Assert.Equal(3, errors.Count);
        Assert.All(errors[..2], error => Assert.Contains("192 traceroutes of 12 pairs, from ", error));
        Assert.Single((await restored.AssertEqualsAnalyze(All)).Incidents);
        Assert.Equal([Backup], Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public async Task An_online_copy_of_the_database_restores_a_server()
    {
        await using var old = await LocalServer.Start();
        await old.Ingest(All);

        // The call that sqlite3 makes for .backup.
        using (var database = new SqliteConnection($"Data Source={old.Database};Pooling=False"))
        using (var copy = new SqliteConnection($"Data Source={_folder["empathy.db"]};Pooling=False"))
        {
            database.Open();
            database.BackupDatabase(copy);
        }

        await using var restored = await LocalServer.Start($"Data={_folder.Root}");
        Assert.Single((await restored.AssertEqualsAnalyze(All)).Incidents);
    }

    [Theory]
    [InlineData("no key", "401 Unauthorized")]
    [InlineData("sign-in page", "sign-in page")]
    [InlineData("broken connection", "cut off")]
    [InlineData("ends between lines", "cut off")]
    [InlineData("ends within a line", "cut off")]
    [InlineData("lacks a line", "191 of 192 traceroutes")]
    [InlineData("only traceroutes", "no backup")]
    [InlineData("later release", "needs a later release")]
    [InlineData("error among the lines", "the download:195")]
    [InlineData("empty", "no traceroute")]
    public async Task A_failed_backup_says_why_and_leaves_the_last_good_one(string failure, string words)
    {
        await using var server = await FakeServer.Start(context => failure switch
        {
            "no key" => FakeServer.Answer(context, """{"status":401}""", 401),
            "sign-in page" => FakeServer.Answer(context, "<h1>Sign in</h1>", type: "text/html"),
            "broken connection" => Break(context),
            "ends between lines" => FakeServer.Answer(context, string.Join('\n', Text(All).Split('\n')[..^2]) + "\n", type: Lines),
            "lacks a line" => FakeServer.Answer(context, string.Join('\n', Text(All).Split('\n').Where((_, i) => i != 9)), type: Lines),
            "only traceroutes" => FakeServer.Answer(context, Encoding.UTF8.GetString(Api.Plain(All)), type: Lines),
            "later release" => FakeServer.Answer(context, Text(All).Replace("\"version\":3", "\"version\":99"), type: Lines),
            "ends within a line" => FakeServer.Answer(context, Text(All)[..^20], type: Lines),
            "error among the lines" => FakeServer.Answer(context, Text(All) + "Bad Gateway\n", type: Lines),
            _ => FakeServer.Answer(context, "", type: Lines),
        });

        var first = await server.Empathy("backup", Backup);
        Assert.Empty(Directory.GetFiles(_folder.Root));
        var good = Gzip(Text(All[..24]));
        await File.WriteAllBytesAsync(Backup, good, Wait.Cancellation);
        var second = await server.Empathy("backup", Backup);

        Assert.Equal((1, 1), (first.Code, second.Code));
        Assert.Matches($"^error: .*{words}.* is unchanged", second.Error);
        Assert.Equal(good, await File.ReadAllBytesAsync(Assert.Single(Directory.GetFiles(_folder.Root)), Wait.Cancellation));

        static Task Break(HttpContext context)
        {
            context.Response.ContentLength = 1 << 20;
            return FakeServer.Answer(context, Text(All), type: Lines);
        }
    }

    [Fact]
    public async Task A_much_larger_backup_or_another_file_is_replaced_only_by_force()
    {
        await using var server = await FakeServer.Start(context => FakeServer.Answer(context, Text(All[..12]), type: Lines));
        await File.WriteAllBytesAsync(Backup, Gzip(Text(All)), Wait.Cancellation);

        var smaller = await server.Empathy("backup", Backup);
        var other = await server.Empathy("backup", _folder.Write("notes.txt", "Mine"));
        var forced = await server.Empathy("backup", Backup, "--force");

        Assert.Equal((1, 2, 0), (smaller.Code, other.Code, forced.Code));
        Assert.Contains("only 12 traceroutes, and the last backup 192", smaller.Error);
        Assert.Contains("is whole: 12 traceroutes", (await FakeServer.Run("backup", Backup, "--verify")).Error);
    }

    [Fact]
    public async Task Verify_fails_for_a_file_that_is_cut_changed_empty_or_an_error()
    {
        var good = Gzip(Text(All));
        var changed = good.ToArray();
        changed[good.Length / 2] ^= 1;
        byte[][] files =
            [good[..^1], good[..^8], good[..(good.Length / 2)], changed, [], Gzip("\n"), Gzip("""{"status":401}"""), Api.Plain(All)];

        foreach (var file in files)
        {
            var (code, _, error) = await FakeServer.Run("backup", _folder.Write("bad.gz", file), "--verify");
            Assert.True(code == 1 && error.StartsWith($"error: {_folder["bad.gz"]}", StringComparison.Ordinal), error);
        }
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>What a server with these traceroutes and no reports sends.</summary>
    private static string Text(Traceroute[] traceroutes) =>
        $$$"""
        {"empathyBackup":"start","version":3}
        {{{Encoding.UTF8.GetString(Api.Plain(traceroutes))}}}{"empathyBackup":"end","counts":{"traceroutes":{{{traceroutes.Length}}},"incidents":0,"events":0}}

        """;

    private static byte[] Gzip(string text) => Gzip(Encoding.UTF8.GetBytes(text));

    internal static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }
}

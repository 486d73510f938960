using System.Net;

namespace Empathy.Cluster.Tests;

/// <summary>One key of each kind, and requests that carry them.</summary>
internal static class Keys
{
    public const string Read = "read-0123456789abcdef";
    public const string Ingest = "ingest-0123456789abcdef";
    public const string Admin = "admin-0123456789abcdef";
    public const string Unknown = "unknown-0123456789abcdef";

    public static readonly string[] Settings = [$"Access:ReadKeys={Read}", $"Access:IngestKeys={Ingest}", $"Access:AdminKeys={Admin}"];

    /// <summary>Keeps no cookies and follows no redirects, so that a test sees and sends exactly what it means to.</summary>
    private static readonly HttpClient Http =
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false }) { Timeout = Wait.Limit };

    public static string Bearer(string key) => $"Authorization: Bearer {key}";

    /// <summary>The request is "METHOD /path", and each header is "Name: value".</summary>
    public static async Task<HttpResponseMessage> Send(string server, string request, HttpContent? content, params string[] headers)
    {
        var words = request.Split(' ');
        using var message = new HttpRequestMessage(new HttpMethod(words[0]), server.TrimEnd('/') + words[1]) { Content = content };
        Assert.All(headers.Select(header => header.Split(": ", 2)),
            header => Assert.True(message.Headers.TryAddWithoutValidation(header[0], header[1])));
        return await Http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, Wait.Cancellation);
    }

    public static async Task<int> Status(string server, string request, params string[] headers)
    {
        using var response = await Send(server, request, null, headers);
        return (int)response.StatusCode;
    }

    public static Task<HttpResponseMessage> SignIn(string server, string key, string next = "/", params string[] headers) =>
        Send(server, "POST /sign-in", new FormUrlEncodedContent([new("key", key), new("next", next)]), headers);

    /// <summary>Signs in, and returns the header that a browser would send from then on.</summary>
    public static async Task<string> Cookie(string server, string key)
    {
        using var response = await SignIn(server, key);
        Assert.Equal(HttpStatusCode.SeeOther, response.StatusCode);
        return $"Cookie: {response.Headers.GetValues("Set-Cookie").Single().Split(';')[0]}";
    }

    /// <summary>
    /// Lays out or replaces a folder as the kubelet does a Secret: each file is a link into "..data", which is swapped whole.
    /// </summary>
    public static string Mount(string folder, params (string Name, string Text)[] files)
    {
        var version = Directory.CreateDirectory(Path.Combine(folder, $"..{Guid.NewGuid()}"));
        Array.ForEach(files, file => File.WriteAllText(Path.Combine(version.FullName, file.Name), file.Text));
        var link = File.CreateSymbolicLink(Path.Combine(folder, "..data_tmp"), version.Name);
        using (var rename = System.Diagnostics.Process.Start("mv", ["-fT", link.FullName, Path.Combine(folder, "..data")]))
        {
            rename.WaitForExit();
            Assert.Equal(0, rename.ExitCode);
        }

        foreach (var name in files.Select(file => file.Name).Where(name => new FileInfo(Path.Combine(folder, name)).LinkTarget is null))
        {
            File.CreateSymbolicLink(Path.Combine(folder, name), $"..data/{name}");
        }

        return folder;
    }
}

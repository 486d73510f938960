using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Empathy.Cluster.Tests.Alerts;

internal sealed record Heard(string Path, Dictionary<string, string> Headers, string Body, int Status)
{
    public JsonElement Json => JsonElement.Parse(Body);

    public string Id => Headers["webhook-id"];

    public string Type => Json.GetProperty("type").ToString();

    public JsonElement Data => Json.GetProperty("data");
}

/// <summary>Any number of receivers on loopback, told apart by path. The one at /hang never answers.</summary>
internal sealed class Sink(WebApplication app) : IAsyncDisposable
{
    /// <summary>The example in the Standard Webhooks specification.</summary>
    public const string Secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";

    private readonly ConcurrentQueue<Heard> _heard = [];

    public string Url => app.Urls.Single();

    public Action<HttpResponse> Answer { get; set; } = _ => { };

    public Heard[] this[string path] => [.. _heard.Where(heard => heard.Path == $"/{path}")];

    public static async Task<Sink> Start()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls("http://127.0.0.1:0");
        var app = builder.Build();
        var sink = new Sink(app);
        app.Run(sink.Hear);
        await app.StartAsync(Wait.Cancellation);
        return sink;
    }

    /// <summary>The settings of a receiver here, with further ones as "Name=value".</summary>
    public string[] Receiver(string name, string type = "webhook", params string[] more) =>
    [
        .. more.Append($"Type={type}").Append($"Url={Url}/{name}").Concat(type == "webhook" ? [$"Secret={Secret}"] : [])
            .Select(setting => $"Alerts:Receivers:{name}:{setting}"),
    ];

    public async Task<Heard[]> Await(string path, int count)
    {
        await Wait.Until(() => this[path].Length >= count);
        return this[path];
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private async Task Hear(HttpContext context)
    {
        using var reader = new StreamReader(context.Request.Body);
        var body = await reader.ReadToEndAsync(context.RequestAborted);
        Answer(context.Response);
        var headers =
            context.Request.Headers.ToDictionary(header => header.Key, header => $"{header.Value}", StringComparer.OrdinalIgnoreCase);
        _heard.Enqueue(new Heard(context.Request.Path, headers, body, context.Response.StatusCode));
        if (context.Request.Path == "/hang")
        {
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        }
    }
}

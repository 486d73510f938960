using System.Text;
using Empathy.Cli;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Empathy.Cluster.Tests;

/// <summary>Stands where a server or its proxy would, and answers as the test says.</summary>
internal sealed class FakeServer(WebApplication app) : IAsyncDisposable
{
    public const string Status = """{"traceroutes":0,"revision":0}""";

    public string Url => app.Urls.Single();

    public static async Task<FakeServer> Start(RequestDelegate answer)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var app = builder.Build();
        app.Run(answer);
        await app.StartAsync(Wait.Cancellation);
        return new FakeServer(app);
    }

    public static Task Answer(HttpContext context, string body, int status = 200, string type = "application/json")
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = type;
        return context.Response.WriteAsync(body, context.RequestAborted);
    }

    /// <summary>Runs a command against this server, in the test's process.</summary>
    public Task<(int Code, string Output, string Error)> Empathy(params string[] arguments) => Run([.. arguments, "--server", Url]);

    public static Task<(int Code, string Output, string Error)> Run(params string[] arguments) => Run(Stream.Null, arguments);

    public static async Task<(int Code, string Output, string Error)> Run(Stream input, params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(() => input, output, error);
        var code = await Task.Run(() => EmpathyCommand.RunAsync(arguments, terminal, Wait.Cancellation)).WaitAsync(Wait.Limit);
        return (code, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}

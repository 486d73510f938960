using System.Net;
using System.Net.Http.Json;
using System.Security.Authentication;
using System.Text.Json;

namespace Empathy.Cli;

/// <summary>
/// A client for a server's HTTP API. Every request is idempotent, and is retried while the server is busy or unreachable.
/// </summary>
internal sealed class ServerConnection(Uri url, TimeSpan retryFor, Terminal terminal, TimeProvider time) : IDisposable
{
    /// <summary>
    /// How long to retry a server that has never answered. It is short, because a wrong URL is more likely than a restart.
    /// </summary>
    private static readonly TimeSpan FirstContact = TimeSpan.FromSeconds(4);

    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(10);

    private const int LargeBody = 64 << 10;

    private readonly HttpClient _http =
        new(new SocketsHttpHandler { ConnectTimeout = TimeSpan.FromSeconds(10), UseProxy = !url.IsLoopback })
        {
            BaseAddress = url,
            Timeout = TimeSpan.FromMinutes(11),
        };

    private readonly ServerKey _key = new();
    private readonly HashSet<string> _warnings = [];
    private bool _hasAnswered;

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web)
    {
        RespectRequiredConstructorParameters = true,
        Converters = { new OpenEnumConverter(), new PathConverter() },
    };

    public Uri Url => url;

    public bool IsLocal => url.IsLoopback;

    public Task<T> Post<T>(string path, ReadOnlyMemory<byte> body, CancellationToken cancellation) => Call<T>(
        () => new(HttpMethod.Post, path)
        {
            Content = new ReadOnlyMemoryContent(body),

            // Without Expect, a server may close the connection during an oversized body. Its 413 would be lost, and it would look
            // unreachable.
            Headers = { ExpectContinue = body.Length > LargeBody },
        },
        cancellation);

    /// <summary>
    /// Sends traceroutes in any format that the server reads. If the answer counts some as refused, the caller must send the body again
    /// later. Waiting for that here would hold up the pairs that the server knows.
    /// </summary>
    public async Task<IngestAnswer> Post(ReadOnlyMemory<byte> body, CancellationToken cancellation)
    {
        try
        {
            return await Post<IngestAnswer>("v1/traceroutes", body, cancellation);
        }
        catch (RefusedException e) when (e is { Status: HttpStatusCode.TooManyRequests, Counts: { } counts })
        {
            WarnOnce("The server has no memory for new pairs. Their traceroutes are kept, and the others go on.");
            return counts;
        }
    }

    /// <summary>Repeats an attempt, with growing pauses, until it returns true. Returns false once the time for retries is over.</summary>
    public async Task<bool> KeepTrying(Func<Task<bool>> attempt, CancellationToken cancellation)
    {
        long? failingSince = null;
        for (var pause = ShortestPause; !await attempt(); pause = Sequences.Min(pause * 2, LongestPause))
        {
            failingSince ??= time.GetTimestamp();
            var left = retryFor - time.GetElapsedTime(failingSince.Value);
            if (left <= TimeSpan.Zero)
            {
                return false;
            }

            await Task.Delay(Sequences.Min(pause, left), time, cancellation);
        }

        return true;
    }

    public Task Flush(CancellationToken cancellation) => Call<ServerStatus>(() => new(HttpMethod.Post, "v1/flush"), cancellation);

    public Task<ServerStatus> Status(CancellationToken cancellation) => Get<ServerStatus>("v1/status", cancellation);

    public Task<T> Get<T>(string path, CancellationToken cancellation) => Call<T>(() => new(HttpMethod.Get, path), cancellation);

    /// <summary>Sends a body as JSON, if there is one.</summary>
    public Task<T> Call<T>(HttpMethod method, string path, object? body, CancellationToken cancellation) =>
        Call<T>(() => new(method, path) { Content = body is null ? null : JsonContent.Create(body, options: Json) }, cancellation);

    /// <summary>Starts a GET and returns once the headers have arrived. Throws if the response has another media type.</summary>
    public async Task<HttpResponseMessage> Open(string path, string mediaType, CancellationToken cancellation)
    {
        var response = await Send(() => new(HttpMethod.Get, path), HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (response.Content.Headers.ContentType?.MediaType == mediaType)
        {
            return response;
        }

        using (response)
        {
            throw NotEmpathy(response);
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>The status with the server's reason, and the counts if the answer has them.</summary>
    private static async Task<(string Reason, IngestAnswer? Counts)> ReadProblem(
        HttpResponseMessage response, CancellationToken cancellation)
    {
        var status = $"{(int)response.StatusCode} {response.ReasonPhrase}";
        var reason = $"{status}.";
        try
        {
            var problem = await response.Content.ReadFromJsonAsync<JsonElement>(cancellation);
            reason = problem.TryGetProperty("detail", out var detail) ? $"{status}: {detail}" : reason;
            return (reason, problem.TryGetProperty("rejected", out _) ? problem.Deserialize<IngestAnswer>(Json) : null);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or IOException)
        {
            return (reason, null);
        }
    }

    private FailureException NotEmpathy(HttpResponseMessage response)
    {
        var isPage = response.Content.Headers.ContentType?.MediaType == "text/html";
        var hint = isPage ? " It sent a web page, perhaps a proxy's sign-in page." : "";
        return new($"{url} does not answer like an Empathy server.{hint}");
    }

    /// <summary>Messages that differ only in their numbers count as the same warning.</summary>
    private void WarnOnce(string fault)
    {
        if (_warnings.Add(string.Concat(fault.Where(char.IsLetter))))
        {
            terminal.Warn($"{fault} Trying again.");
        }
    }

    private async Task<T> Call<T>(Func<HttpRequestMessage> request, CancellationToken cancellation)
    {
        using var response = await Send(request, HttpCompletionOption.ResponseContentRead, cancellation);
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(Json, cancellation) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw NotEmpathy(response);
        }
    }

    private async Task<HttpResponseMessage> Send(
        Func<HttpRequestMessage> create, HttpCompletionOption completion, CancellationToken cancellation)
    {
        long? failingSince = null;
        for (var (pause, warned) = (ShortestPause, false); ; pause = Sequences.Min(pause * 2, LongestPause))
        {
            string fault;
            var isBusy = false;
            TimeSpan? asked = null;
            try
            {
                using var request = create();
                request.Headers.Authorization = _key.Current() is { } key ? new("Bearer", key) : null;
                var response = await _http.SendAsync(request, completion, cancellation);
                _hasAnswered = true;
                if (response.IsSuccessStatusCode)
                {
                    return response;
                }

                using (response)
                {
                    var (reason, counts) = await ReadProblem(response, cancellation);
                    fault = $"{url} answered {reason}";
                    isBusy = response.StatusCode == HttpStatusCode.TooManyRequests && counts is not { Refused: > 0 };
                    var isKeyTooWeak = response.StatusCode == HttpStatusCode.Forbidden && request.Headers.Authorization is not null;
                    if (response.StatusCode == HttpStatusCode.Unauthorized || isKeyTooWeak)
                    {
                        fault += $" {_key.Advice}";
                    }

                    asked = response.Headers.RetryAfter?.Delta ?? response.Headers.RetryAfter?.Date - time.GetUtcNow();
                    if (!isBusy && response.StatusCode is < HttpStatusCode.InternalServerError and not HttpStatusCode.RequestTimeout)
                    {
                        throw new RefusedException(response.StatusCode, fault) { Counts = counts };
                    }
                }
            }
            catch (HttpRequestException e) when (e.InnerException is AuthenticationException && !_hasAnswered)
            {
                throw new FailureException($"TLS with {url} failed: {e.GetBaseException().Message.TrimEnd('.')}. "
                    + "If the server's certificate comes from an authority of your own, name that one's certificate in SSL_CERT_FILE.");
            }
            catch (Exception e) when (e is HttpRequestException or (IOException and not RefusedException) or OperationCanceledException
                && !cancellation.IsCancellationRequested)
            {
                if (e is HttpRequestException { HttpRequestError: HttpRequestError.ResponseEnded or HttpRequestError.Unknown })
                {
                    // The connection broke after it was made, so a server is there.
                    _hasAnswered = true;
                }

                fault = $"Cannot reach {url}: {e.GetBaseException().Message.TrimEnd('.')}.";
            }

            failingSince ??= time.GetTimestamp();
            var failingFor = time.GetElapsedTime(failingSince.Value);
            var left = (_hasAnswered ? retryFor : Sequences.Min(retryFor, FirstContact)) - failingFor;
            if (left <= TimeSpan.Zero)
            {
                throw new FailureException(_hasAnswered ? fault : $"{fault} Is `empathy serve` running there?");
            }

            if (isBusy)
            {
                WarnOnce(fault);
            }
            else if (!warned && _hasAnswered && failingFor > FirstContact)
            {
                terminal.Warn($"{fault} Trying again.");
                warned = true;
            }

            await Task.Delay(Sequences.Min(asked > TimeSpan.Zero ? asked.Value : pause, left), time, cancellation);
        }
    }
}

/// <summary>The server rejected the request, and retrying at once will not help.</summary>
internal sealed class RefusedException(HttpStatusCode status, string message) : IOException(message)
{
    public HttpStatusCode Status => status;

    /// <summary>What became of the records of a POST, if the server said so.</summary>
    public IngestAnswer? Counts { get; init; }
}

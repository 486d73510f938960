using System.Collections.Concurrent;
using System.Net;
using System.Threading.Channels;
using DnsClient;

namespace Empathy.Server;

/// <summary>
/// Looks up the host names of suspects in the background. No request waits for it, and a name appears once its lookup has finished.
/// </summary>
internal sealed partial class ReverseDns : BackgroundService
{
    private const int MaxWaiting = 1000;
    private const int LookupsAtOnce = 4;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan KeepAnswer = TimeSpan.FromHours(24);
    private static readonly TimeSpan KeepFailure = TimeSpan.FromMinutes(10);

    private readonly Channel<string> _waiting = Channel.CreateBounded<string>(MaxWaiting);
    private readonly ConcurrentDictionary<string, DateTimeOffset> _askAgainAt = [];
    private readonly NameSettings _settings;
    private readonly NameBook _book;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private bool _hasWarned;

    public ReverseDns(NameSettings settings, NameBook book, TimeProvider time, ILogger<ReverseDns> logger)
    {
        (_settings, _book, _time, _logger) = (settings, book, time, logger);
        book.OnUnnamedSuspect = Request;
    }

    /// <summary>
    /// Asks the servers in their order, and the next only if one does not answer at all. A later server is often a public one, which
    /// should not learn of suspects while the first is up.
    /// </summary>
    public static LookupClient CreateClient(LookupClientOptions servers)
    {
        servers.UseRandomNameServer = false;
        servers.ContinueOnDnsError = false;
        servers.ContinueOnEmptyResponse = false;
        servers.Timeout = Patience;
        servers.Retries = 1;
        servers.UseCache = false;
        return new LookupClient(servers);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var client = CreateClient(_settings.DnsServer is { } server ? new LookupClientOptions(server) : new LookupClientOptions());
        return Parallel.ForEachAsync(
            _waiting.Reader.ReadAllAsync(stoppingToken),
            new ParallelOptions { MaxDegreeOfParallelism = LookupsAtOnce, CancellationToken = stoppingToken },
            (address, cancellation) => LookUp(client, address, cancellation));
    }

    [LoggerMessage(93, LogLevel.Warning, "Reverse DNS failed: {Fault} Further failures are not logged until it has worked again.")]
    private static partial void Failed(ILogger logger, string fault);

    private void Request(Address address)
    {
        var now = _time.GetUtcNow();
        var isDue = _askAgainAt.TryGetValue(address.Text, out var due) ? due <= now : _askAgainAt.Count < HostNameSet.MaxCount;
        if (!address.IsIP || !isDue)
        {
            return;
        }

        _askAgainAt[address.Text] = now + KeepFailure;
        if (!_waiting.Writer.TryWrite(address.Text))
        {
            _askAgainAt.TryRemove(address.Text, out _);
        }
    }

    private async ValueTask LookUp(LookupClient client, string address, CancellationToken cancellation)
    {
        try
        {
            var response = await client.QueryReverseAsync(IPAddress.Parse(address), cancellation);
            if (response.Answers.PtrRecords().FirstOrDefault() is { } record)
            {
                _book.SetLookedUp(address, record.PtrDomainName.Value.TrimEnd('.'));
            }

            if (response.Header.ResponseCode is DnsHeaderResponseCode.NoError or DnsHeaderResponseCode.NotExistentDomain)
            {
                _askAgainAt[address] = _time.GetUtcNow() + KeepAnswer;
                _hasWarned = false;
            }
        }
        catch (Exception e) when (!cancellation.IsCancellationRequested)
        {
            // Whatever a DNS server sends, it must not stop the silo.
            if (!Interlocked.Exchange(ref _hasWarned, true))
            {
                Failed(_logger, SafeText.ForTerminal(e.Message));
            }
        }
    }
}

using System.CommandLine;
using System.Globalization;

namespace Empathy.Cli;

internal sealed class AtlasCommand : Command
{
    private static readonly AtlasOptions Defaults = new();

    /// <summary>How long to keep sending the collected results to the server after Ctrl+C.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(10);

    private readonly Argument<string[]> _measurements = new("MEASUREMENT")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = $"The ids of traceroute measurements. For private ones, put an Atlas API key in {AtlasOptions.KeyVariable}.",
    };

    private readonly Option<DateTime?> _from = OptionTypes.Time(
        "--from",
        "The start of the time range: RFC 3339, a date, or Unix seconds. [default: 24h before --to; now with --follow; 30m ago with "
        + "--follow and --server]");
    private readonly Option<DateTime?> _to = OptionTypes.Time(
        "--to", "The end of the time range. A time with no zone is UTC. [default: now]");
    private readonly Option<bool> _follow = new("--follow") { Description = "Keep streaming new results until Ctrl+C." };
    private readonly Option<TimeSpan?> _silence =
        OptionTypes.Duration("--silence", "Reconnect when a measurement sends nothing for this long. [default: 10m]");
    private readonly ServerOption _server = new()
    {
        Url =
        {
            Description = $"Send the results to this server instead of printing them. If it needs a key, set {ServerKey.Variable}.",
        },
    };
    private readonly SpoolOptions _spool = new("the results that the server has no memory for");
    private readonly Option<string> _api = new("--api-url")
    {
        HelpName = "URL",
        Description = $"The address of the Atlas REST API, to use a mirror. [default: {Defaults.Api}]",
    };
    private readonly Option<string> _stream = new("--stream-url")
    {
        HelpName = "URL",
        Description = $"The address of the Atlas result stream, to use a mirror. [default: {Defaults.Stream}]",
    };

    public AtlasCommand(Terminal terminal)
        : base(
            "atlas", "Get results from RIPE Atlas. For example: empathy atlas 5001 --from 2024-05-01 --to 2024-05-02 | empathy analyze -")
    {
        Arguments.Add(_measurements);
        Array.ForEach<Option>([_from, _to, _follow, _silence, _api, _stream], Options.Add);
        _server.AddTo(this);
        _spool.AddTo(this);
        SetAction((parsed, cancellation) => Run(parsed, terminal, TimeProvider.System, cancellation));
    }

    private static long Measurement(string text)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var id) && id > 0)
        {
            return id;
        }

        var isOption = text.StartsWith("--", StringComparison.Ordinal);
        throw new UsageException(isOption ? $"There is no option {text}." : $"'{text}' is not a measurement id such as 5001.");
    }

    private static Uri? Url(ParseResult parsed, Option<string> option, string scheme)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        return Uri.TryCreate(text, UriKind.Absolute, out var url) && (url.Scheme == scheme || url.Scheme == scheme + "s")
            ? url
            : throw new UsageException($"{option.Name}: '{text}' does not start with {scheme}:// or {scheme}s://.");
    }

    private static Task Print(AtlasBatch batch, Terminal terminal)
    {
        terminal.Output.Write(batch.Lines);
        return terminal.Output.FlushAsync();
    }

    private static string GoOnFrom(bool follows, DateTime from, DateTime position)
    {
        var resume = follows ? Sequences.Max(from, position - AtlasFollower.UploadDelay) : position;
        return $"Go on with --from {Timestamps.Format(resume)}.";
    }

    private async Task<int> Run(ParseResult parsed, Terminal terminal, TimeProvider clock, CancellationToken cancellation)
    {
        var measurements = parsed.GetRequiredValue(_measurements).SelectMany(list => list.Split(',')).Select(Measurement).ToArray();
        var follows = parsed.GetValue(_follow);
        var (from, to) = Range(parsed, clock.GetUtcNow().UtcDateTime);
        var client = new AtlasClient(ReadOptions(parsed), clock, terminal.Warn);
        using var server = parsed.GetValue(_server.Url) is null ? null : _server.Open(parsed, terminal);
        _spool.Check(parsed, hasServer: server is not null);
        using var delivery = server is null ? null : new AtlasDelivery(server, OpenSpool(parsed, server.Url, terminal), terminal, clock);
        var (count, latest) = (0L, from);
        using var sending = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        using var onStop = cancellation.Register(() => sending.CancelAfter(follows ? StopTimeout : TimeSpan.Zero));
        try
        {
            using var progress = terminal.HasColour && server is null ? null : new ProgressBar(
                terminal, () => (follows || to == from ? null : (latest - from) / (to - from), Words.Count(count, "result")));
            var batches = follows ? client.Follow(measurements, from, cancellation) : client.Download(measurements, from, to, cancellation);
            await foreach (var batch in batches)
            {
                await (delivery?.Send(batch, sending.Token) ?? Print(batch, terminal));
                (count, latest) = (count + batch.Count, batch.Position.UtcTime);
                if (server is null && terminal.IsOutputClosed())
                {
                    break;
                }
            }

            if (delivery is not null && !follows)
            {
                await delivery.SendWaiting(sending.Token);
            }
        }
        catch (OperationCanceledException) when (follows && sending.IsCancellationRequested && delivery is not null)
        {
            throw new FailureException($"The server did not take the last results in time. {GoOnFrom(follows, from, latest)}");
        }
        catch (OperationCanceledException) when (follows && cancellation.IsCancellationRequested)
        {
            // The usual way to stop following.
        }
        catch (Exception error) when (error is AtlasException or FailureException or RefusedException)
        {
            var message = error is AtlasException ? $"{error.Message}." : error.Message;
            throw new FailureException(count == 0 ? message : $"{message} {GoOnFrom(follows, from, latest)}");
        }

        terminal.Say(count > 0 || follows
            ? $"{Words.Count(count, "result")}. {delivery?.Summary}".TrimEnd()
            : $"No results from {Timestamps.Format(from)} to {Timestamps.Format(to)}. Choose another range with --from and --to.");

        // Being stopped is the normal way to end following. Refused results then stay in the spool.
        var isComplete = follows || (count > 0 && delivery?.IsAnyWaiting != true);
        return isComplete && delivery?.HasFailed != true ? ExitCode.Done : ExitCode.Failed;
    }

    /// <summary>Most runs never need a spool, and make no folder for one.</summary>
    private Lazy<Spool> OpenSpool(ParseResult parsed, Uri server, Terminal terminal)
    {
        Spool Open() => _spool.Open(parsed, Name, server, terminal);
        return _spool.FolderExists(parsed) ? new Lazy<Spool>(Open()) : new Lazy<Spool>(Open);
    }

    private (DateTime From, DateTime To) Range(ParseResult parsed, DateTime now)
    {
        now = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerSecond));
        var follows = parsed.GetValue(_follow);
        var to = parsed.GetValue(_to) is { } given && given < now ? given : now;

        // Start a little in the past, to recover results that an earlier run had collected but not sent. The server ignores duplicates.
        var followFrom = parsed.GetValue(_server.Url) is null ? now : now - AtlasFollower.UploadDelay;
        var from = parsed.GetValue(_from) ?? (follows ? followFrom : to.AddDays(-1));
        if (follows && parsed.GetValue(_to) is not null)
        {
            throw new UsageException("--to does not go with --follow.");
        }

        if (from > to)
        {
            throw new UsageException(from > now ? "--from is in the future." : "--from is later than --to.");
        }

        return (from, to);
    }

    private AtlasOptions ReadOptions(ParseResult parsed) => new()
    {
        Api = Url(parsed, _api, "http") ?? Defaults.Api,
        Stream = Url(parsed, _stream, "ws") ?? Defaults.Stream,
        BatchDelay = parsed.GetValue(_server.Url) is null ? TimeSpan.Zero : AtlasOptions.ServerBatchDelay,
        Key = Environment.GetEnvironmentVariable(AtlasOptions.KeyVariable),
        Silence = ReadSilence(parsed),
    };

    private TimeSpan ReadSilence(ParseResult parsed)
    {
        var silence = parsed.GetValue(_silence) ?? Defaults.Silence;
        return silence <= AtlasOptions.LongestSilence ? silence : throw new UsageException("--silence can be at most 7d.");
    }
}

using System.CommandLine;
using System.IO.Compression;
using System.Net;

namespace Empathy.Cli;

internal sealed class IngestCommand : Command
{
    private readonly InputOptions _input = new();
    private readonly ServerOption _server = new();
    private readonly Option<bool> _flush = new("--flush")
    {
        Description = "Then make all results final. Traceroutes with earlier times will be late.",
    };
    private readonly Option<int?> _batch = OptionTypes.Count(
        "--batch", "How many traceroutes to send in one request. [default: 10000]", least: 1);

    public IngestCommand(Terminal terminal)
        : base("ingest", "Merge files of traceroutes by time and send them to a server. Sending the same again does no harm.")
    {
        _server.AddTo(this);
        Options.Add(_flush);
        Options.Add(_batch);
        _input.AddTo(this);

        // Not an asynchronous action, so Ctrl+C ends it at once, also while it waits for its input. Nothing needs finishing.
        SetAction(parsed => Run(parsed, terminal).GetAwaiter().GetResult());
    }

    private async Task<int> Run(ParseResult parsed, Terminal terminal)
    {
        var inputs = _input.Open(parsed, terminal);
        using var server = _server.Open(parsed, terminal);
        using var order = new TimeOrder();
        using (inputs.ShowProgress())
        {
            foreach (var batch in Enumerable.Range(0, inputs.Files.Count).SelectMany(inputs.Read))
            {
                order.Add(batch);
            }
        }

        var exitCode = inputs.Report();
        if (inputs.Traceroutes == 0)
        {
            return exitCode;
        }

        var delivery = new Delivery(server, terminal, inputs.Traceroutes);
        await delivery.Send(order.Read().Chunk(parsed.GetValue(_batch) ?? 10_000));
        if (parsed.GetValue(_flush))
        {
            using var progress = new ProgressBar(terminal, () => (null, "Flushing"));
            await server.Flush(CancellationToken.None);
        }

        return exitCode;
    }

    private sealed class Delivery(ServerConnection server, Terminal terminal, long total)
    {
        private long _accepted;
        private long _late;
        private long _rejected;
        private long _duplicates;
        private string? _firstError;

        private long Sent => _accepted + _late + _rejected;

        /// <summary>
        /// One request at a time, because a later batch that overtook could make an earlier one late. The next is prepared meanwhile.
        /// </summary>
        public async Task Send(IEnumerable<Traceroute[]> batches)
        {
            try
            {
                using var progress = new ProgressBar(terminal, () => ((double)Sent / total, $"Sent {Words.Count(Sent, "traceroute")}"));
                var sending = Task.CompletedTask;
                foreach (var batch in batches)
                {
                    var body = Encode(batch);
                    await sending;
                    sending = Send(batch, body);
                }

                await sending;
            }
            catch (Exception e) when (Sent > 0 && e is FailureException or RefusedException)
            {
                throw new FailureException(
                    $"{e.Message} {Sent:N0} of {Words.Count(total, "traceroute")} are stored. "
                        + "Run the same command again to send the rest.");
            }

            terminal.Say($"Sent {Words.Count(Sent, "traceroute")}: {_accepted - _duplicates:N0} new, {_duplicates:N0} already stored, "
                + $"{_late:N0} late.");
            if (_late > 0)
            {
                terminal.Warn($"{Words.Count(_late, "traceroute")} came too late: stored, but not analysed, "
                    + "because the server's time has moved on. "
                    + "Send older data first and all sources together, or raise the server's --lateness.");
            }

            if (_rejected > 0)
            {
                terminal.Warn($"The server rejected {Words.Count(_rejected, "record")}. The first: {_firstError}");
            }
        }

        private async Task Send(ArraySegment<Traceroute> batch, ReadOnlyMemory<byte> body)
        {
            try
            {
                var answer = await server.Post(body, CancellationToken.None);
                (_accepted, _late, _rejected, _duplicates) =
                    (_accepted + answer.Accepted, _late + answer.Late, _rejected + answer.Rejected, _duplicates + answer.Duplicates);
                _firstError ??= answer.Errors is [var error, ..] ? error : null;
            }
            catch (RefusedException e) when (e.Status == HttpStatusCode.RequestEntityTooLarge && batch.Count > 1)
            {
                foreach (var half in new[] { batch[..(batch.Count / 2)], batch[(batch.Count / 2)..] })
                {
                    await Send(half, Encode(half));
                }
            }
        }

        private ReadOnlyMemory<byte> Encode(ArraySegment<Traceroute> batch)
        {
            var body = new MemoryStream();
            using (var packed = server.IsLocal ? null : new GZipStream(body, CompressionLevel.Fastest, leaveOpen: true))
            using (var writer = new PlainWriter(packed ?? (Stream)body))
            {
                foreach (var traceroute in batch)
                {
                    writer.Write(traceroute);
                }
            }

            return body.GetBuffer().AsMemory(0, (int)body.Length);
        }
    }
}

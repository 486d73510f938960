using System.CommandLine;

namespace Empathy.Cli;

internal sealed class IngestCommand : Command
{
    private readonly InputOptions _input = new();
    private readonly ServerOption _server = new();
    private readonly Option<bool> _flush = new("--flush")
    {
        Description = "After sending, make all results final. Earlier traceroutes that arrive afterwards are stored but not analysed.",
    };
    private readonly Option<int?> _batch = OptionTypes.Count(
        "--batch", "How many traceroutes to send in one request. [default: 10000]", least: 1);

    public IngestCommand(Terminal terminal)
        : base("ingest", "Sort traceroutes from files by time and send them to a server. The server ignores duplicates.")
    {
        _server.AddTo(this);
        Options.Add(_flush);
        Options.Add(_batch);
        _input.AddTo(this);

        // The action is synchronous so that Ctrl+C ends the process at once, even while it waits for input. There is nothing to clean up.
        SetAction(parsed => Run(parsed, terminal).GetAwaiter().GetResult());
    }

    private async Task<int> Run(ParseResult parsed, Terminal terminal)
    {
        var inputs = _input.Open(parsed, terminal);
        using var server = _server.Open(parsed, terminal);
        var restore = new BackupRestore(server, terminal);
        inputs.Reader = restore.Read;
        using var order = new TimeOrder(TimeOrder.FitInMemory);
        using (inputs.ShowProgress())
        {
            foreach (var batch in Enumerable.Range(0, inputs.Files.Count).SelectMany(inputs.Read))
            {
                order.Add(batch);
            }
        }

        var exitCode = Math.Max(inputs.Report(), restore.HasFailed ? ExitCode.Failed : ExitCode.Done);
        if (inputs.Traceroutes == 0)
        {
            return exitCode;
        }

        var tally = new IngestTally();
        var delivery = new IngestDelivery(server, parsed.GetValue(_batch) ?? 10_000, tally) { HostNames = inputs.HostNames };
        var total = inputs.Traceroutes;
        try
        {
            using var progress = new ProgressBar(
                terminal, () => ((double)tally.Sent / total, $"Sent {Words.Count(tally.Sent, "traceroute")}"));
            await delivery.Send(order.Read());
        }
        catch (Exception e) when (tally.Sent > 0 && e is FailureException or RefusedException)
        {
            tally.ReportRejected(terminal);
            throw new FailureException($"{e.Message} At least {tally.Stored:N0} of {Words.Count(total, "traceroute")} are stored. "
                + "Run the same command again to send the rest.");
        }

        tally.Report(terminal);

        // Fail before the flush. After a flush, the missing traceroutes would be late when they are sent again.
        if (tally.Stored == 0 || tally.Refused > 0 || (inputs.IsStrict && tally.Rejected > 0))
        {
            throw new FailureException($"The server did not store {tally.Rejected:N0} of {Words.Count(total, "traceroute")}.");
        }

        if (parsed.GetValue(_flush))
        {
            using var progress = new ProgressBar(terminal, () => (null, "Flushing"));
            await server.Flush(CancellationToken.None);
        }

        return tally.LateAfterRefusal > 0 ? ExitCode.Failed : exitCode;
    }
}

using System.CommandLine;
using Empathy.Probing;

namespace Empathy.Cli;

internal sealed class ProbeCommand : Command
{
    private readonly Argument<string[]> _targets =
        new("TARGET") { Arity = ArgumentArity.ZeroOrMore, Description = "IPv4 or IPv6 addresses, or host names." };
    private readonly Option<string> _targetsFile =
        new("--targets") { HelpName = "FILE", Description = "A file with one target per line. A # starts a comment." };
    private readonly Option<bool> _once = new("--once") { Description = "Measure each target once, and stop." };
    private readonly MeasuringOptions _measuring = new();
    private readonly ServerOption _server = new()
    {
        Url = { Description = $"Send the results to this server instead of printing them. If it needs a key, set {ServerKey.Variable}." },
    };
    private readonly SpoolOptions _spool = new("results until the server has stored them");

    private readonly Terminal _terminal;

    public ProbeCommand(Terminal terminal)
        : base("probe", "Measure targets with Paris traceroute, on Linux and without root. For example: empathy probe 127.0.0.1 --once")
    {
        _terminal = terminal;
        Arguments.Add(_targets);
        Array.ForEach<Option>([_targetsFile, _once, _server.Url], Options.Add);
        _measuring.AddTo(this);
        _spool.AddTo(this);
        SetAction(Run);
    }

    /// <summary>Returns the number of traceroutes with hops, once the measuring is done or has been stopped.</summary>
    private static async Task<long> Copy(IAsyncEnumerable<Traceroute> traceroutes, IProbeOutput output, CancellationToken stop)
    {
        long count = 0;
        try
        {
            await foreach (var traceroute in traceroutes)
            {
                output.Write(traceroute);
                count += traceroute.Path.Length > 0 ? 1 : 0;
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Ctrl+C was pressed, or the output pipe was closed.
        }

        return count;
    }

    private async Task<int> Run(ParseResult parsed, CancellationToken cancellation)
    {
        try
        {
            CheckCombination(parsed);
            var options = _measuring.Read(parsed);
            var targets = ReadTargets(parsed);
            using var network = new LinuxNetwork(options.Protocol);
            var prober = new Prober(targets, options, network, new TerminalLog(_terminal), TimeProvider.System);
            var isOnce = parsed.GetValue(_once);
            using var output = OpenOutput(parsed, options.Source);
            if (!isOnce)
            {
                _terminal.Say($"Measuring {Words.Count(targets.Count, "target")} every {Durations.Format(options.Every)} "
                    + $"as {options.Source}, spread over that time. Ctrl+C stops the probe.");
            }

            var traceroutes = isOnce ? prober.MeasureOnce(cancellation) : prober.MeasureRepeatedly(cancellation);
            var count = await Copy(traceroutes, output, cancellation);
            var (isDelivered, summary) = await output.Finish(cancellation);
            _terminal.Say($"{Words.Count(count, "traceroute")}. {summary}".TrimEnd());
            if (!isOnce)
            {
                // Being stopped is the normal way to end. Unsent results stay in the spool.
                return ExitCode.Done;
            }

            cancellation.ThrowIfCancellationRequested();
            return count > 0 && isDelivered ? ExitCode.Done : ExitCode.Failed;
        }
        catch (ProbeException e)
        {
            throw new FailureException(e.Message);
        }
    }

    private void CheckCombination(ParseResult parsed)
    {
        if (parsed.GetValue(_once) && parsed.GetValue(_measuring.Every) is not null)
        {
            throw new UsageException("--every does not go with --once.");
        }

        _spool.Check(parsed, hasServer: parsed.GetValue(_server.Url) is not null);
    }

    private IReadOnlyList<Target> ReadTargets(ParseResult parsed)
    {
        var list = new TargetList();
        foreach (var word in parsed.GetValue(_targets) ?? [])
        {
            // Otherwise a file name such as targets.txt would be looked up in DNS as a host name.
            if (File.Exists(word) && Path.GetExtension(word) is ".txt" or ".csv" or ".list" or ".conf")
            {
                throw new UsageException($"{word} is a file. To measure the targets in it, use --targets {word}.");
            }

            list.Add(word);
        }

        if (parsed.GetValue(_targetsFile) is { } file)
        {
            list.AddFile(file);
        }

        foreach (var fault in list.Faults)
        {
            _terminal.Warn(fault);
        }

        return list.Targets.Count > 0
            ? list.Targets
            : throw new UsageException("There is no target. Name addresses or hosts, or a file of them with --targets.");
    }

    private IProbeOutput OpenOutput(ParseResult parsed, string source)
    {
        if (parsed.GetValue(_server.Url) is null)
        {
            return new PrintedOutput(_terminal.Output);
        }

        // The spool's sender retries, so the connection does not need to.
        var server = _server.Open(parsed, _terminal, retryFor: TimeSpan.Zero);
        return new ServerOutput(server, _spool.Open(parsed, source, server.Url, _terminal), _terminal, TimeProvider.System);
    }

    private sealed class TerminalLog(Terminal terminal) : IProbeLog
    {
        public void Note(string message) => terminal.Say(message);

        public void Warn(string message) => terminal.Warn(message);
    }
}

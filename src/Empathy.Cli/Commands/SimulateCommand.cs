using System.CommandLine;
using System.CommandLine.Parsing;
using Empathy.Simulation;

namespace Empathy.Cli;

internal sealed class SimulateCommand : Command
{
    private const int RoundsPerFailure = 14;

    private readonly Option<string> _truth = new("--truth")
    {
        HelpName = "FILE",
        Description = "Write the simulated failures to this file, for `empathy score`.",
    };
    private readonly Option<Format?> _format = OptionTypes.Choice<Format>(
        "--format", "Plain JSON Lines, or RIPE Atlas results. [default: plain]");
    private readonly Option<int?> _seed = OptionTypes.Count("--seed", "The random seed. The same seed gives the same output. [default: 1]");
    private readonly Option<Level?> _noise = OptionTypes.Choice<Level>(
        "--noise", "How much noise to add: changing Paris flow ids, unanswered hops and slow convergence. [default: mild]");
    private readonly Option<Detail?> _timings = OptionTypes.Choice<Detail>(
        "--timings",
        "hops records the round-trip time and loss of every hop, and end only the round-trip time of the whole path. [default: hops with "
        + "--format atlas or with congested or lossy links, slow or limited routers, or slow or lossy hosts; otherwise end]");
    private readonly Option<Story?> _scenario = OptionTypes.Choice<Story>(
        "--scenario", "paper repeats the paper's first experiment, and cannot be combined with the options below. [default: random]");

    private readonly Option<int?> _sources = OptionTypes.Count(
        "--sources", "The number of sources. Each measures every destination. [default: 150]", least: 1);
    private readonly Option<int?> _destinations = OptionTypes.Count(
        "--destinations", "The number of destinations. [default: 8]", least: 1);
    private readonly Option<int?> _accessHops = OptionTypes.Count(
        "--access-hops", "How many hops at the start of a path belong to one source only. [default: 1]", least: 1);
    private readonly Option<DateTime?> _start = OptionTypes.Time("--start", "When the measurements begin. [default: 2024-01-01]");
    private readonly Option<TimeSpan?> _interval = OptionTypes.Duration(
        "--interval", "How often each source measures each destination. [default: 15m]");
    private readonly Option<TimeSpan?> _duration = OptionTypes.Duration(
        "--duration", $"How long the measurements go on. [default: 36h, or {Trouble.LeastRounds} intervals for each --trouble]");
    private readonly Option<int?> _failures = OptionTypes.Count(
        "--failures",
        $"The number of failures. Each is later repaired. [default: one per {RoundsPerFailure} intervals, or 0 with --trouble]");
    private readonly Option<bool> _overlap = new("--overlap") { Description = "Start failures at random times, so that they may overlap." };
    private readonly Option<int?> _congestedLinks = OptionTypes.Count(
        "--congested-links", "The number of episodes in which a link adds 20 to 80 ms of delay. [default: 0]");
    private readonly Option<bool> _eveningCongestion =
        new("--evening-congestion") { Description = "Also congest one link every evening." };
    private readonly Option<int?> _lossyLinks = OptionTypes.Count(
        "--lossy-links", "The number of episodes in which a link drops packets. [default: 0]");
    private readonly Option<int?> _slowRouters = OptionTypes.Count(
        "--slow-routers", "The number of episodes in which a router replies slowly but forwards normally. [default: 0]");
    private readonly Option<int?> _limitedRouters = OptionTypes.Count(
        "--limited-routers", "The number of episodes in which a router rate-limits its replies but forwards normally. [default: 0]");
    private readonly Option<TroubleKind[]> _troubles = new("--trouble")
    {
        HelpName = "KIND",
        Description = $"Add a trouble of one host, source or pair: {TroubleNames}. Repeat it for several, one after another.",
        CustomParser = ParseTroubles,
    };

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Print traceroutes of a made-up network with known failures. For example: empathy simulate | empathy analyze -")
    {
        Array.ForEach([_truth, _format, _seed, _noise, _timings, _scenario, .. Shape], Options.Add);
        SetAction(parsed => Run(parsed, terminal));
    }

    private enum Format
    {
        Plain,
        Atlas,
    }

    private enum Level
    {
        Clean,
        Mild,
        Harsh,
    }

    private enum Detail
    {
        Hops,
        End,
    }

    private enum Story
    {
        Random,
        Paper,
    }

    private static string TroubleNames => string.Join(", ", Enum.GetValues<TroubleKind>().Select(kind => kind.Name()));

    private Option[] Shape =>
    [
        _sources, _destinations, _accessHops, _start, _interval, _duration, _failures, _overlap,
        _congestedLinks, _eveningCongestion, _lossyLinks, _slowRouters, _limitedRouters, _troubles,
    ];

    private static TroubleKind[] ParseTroubles(ArgumentResult result)
    {
        var byName = Enum.GetValues<TroubleKind>().ToDictionary(kind => kind.Name(), StringComparer.OrdinalIgnoreCase);
        string[] names = [.. result.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))];
        if (Array.Find(names, name => !byName.ContainsKey(name)) is { } unknown)
        {
            result.AddError($"--trouble: '{unknown}' is not one of {TroubleNames}.");
            return [];
        }

        return Array.ConvertAll(names, name => byName[name]);
    }

    private static long WriteAll(Simulator simulator, Action<Traceroute> write, Terminal terminal)
    {
        var (count, options) = (0L, simulator.Options);
        var now = options.Start;
        using var progress = terminal.HasColour
            ? null
            : new ProgressBar(terminal, () => ((now - options.Start) / options.Duration, "Simulating"));
        foreach (var traceroute in simulator.Traceroutes())
        {
            write(traceroute);
            (count, now) = (count + 1, traceroute.Time);
        }

        return count;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var simulator = Create(parsed);
        if (parsed.GetValue(_truth) is { } path)
        {
            using var file = File.Create(path is "" or "-" ? throw new UsageException("--truth needs the name of a file.") : path);
            ScoringFiles.WriteTruth(file, simulator.Truth());
        }

        long count;
        if (parsed.GetValue(_format) == Format.Atlas)
        {
            using var writer = new AtlasWriter(terminal.Output);
            count = WriteAll(simulator, writer.Write, terminal);
        }
        else
        {
            using var writer = new PlainWriter(terminal.Output);
            count = WriteAll(simulator, writer.Write, terminal);
        }

        var pairs = simulator.Options.Pairs;
        terminal.Say($"{Words.Count(count, "traceroute")} of {Words.Count(pairs, "pair")} simulated.");
        return ExitCode.Done;
    }

    private Simulator Create(ParseResult parsed)
    {
        var defaults = new SimulationOptions();
        var seed = parsed.GetValue(_seed) ?? defaults.Seed;
        var noise = parsed.GetValue(_noise) switch { Level.Clean => Noise.Clean, Level.Harsh => Noise.Harsh, _ => Noise.Mild };
        if (parsed.GetValue(_scenario) == Story.Paper)
        {
            return Array.Find(Shape, option => parsed.GetResult(option) is { Implicit: false }) is { } given
                ? throw new UsageException($"{given.Name} does not go with --scenario paper, whose network and schedule are fixed.")
                : Simulator.OfPaper(seed, noise, HasHopTimings(parsed, hasDelayOrLoss: false));
        }

        var troubles = parsed.GetValue(_troubles) ?? [];
        var interval = parsed.GetValue(_interval) ?? defaults.Interval;
        var duration = parsed.GetValue(_duration) ?? (troubles is [] ? defaults.Duration : Trouble.TimeFor(troubles.Length, interval));
        var rounds = duration.TotalSeconds / Math.Max(1, interval.TotalSeconds);
        var options = new SimulationOptions
        {
            Seed = seed,
            Noise = noise,
            Sources = parsed.GetValue(_sources) ?? defaults.Sources,
            Destinations = parsed.GetValue(_destinations) ?? defaults.Destinations,
            AccessHops = parsed.GetValue(_accessHops) ?? defaults.AccessHops,
            Start = parsed.GetValue(_start) ?? defaults.Start,
            Interval = interval,
            Duration = duration,
            Failures = parsed.GetValue(_failures) ?? (troubles is [] ? (int)(rounds / RoundsPerFailure) : 0),
            FailuresOverlap = parsed.GetValue(_overlap),
            CongestedLinks = parsed.GetValue(_congestedLinks) ?? 0,
            EveningCongestion = parsed.GetValue(_eveningCongestion),
            LossyLinks = parsed.GetValue(_lossyLinks) ?? 0,
            SlowRouters = parsed.GetValue(_slowRouters) ?? 0,
            LimitedRouters = parsed.GetValue(_limitedRouters) ?? 0,
            Troubles = troubles,
        };
        options = options with { HopTimings = HasHopTimings(parsed, options.HasEpisodes || troubles.Any(kind => kind.IsAboutTimings())) };
        return options.Faults().Any() ? throw new UsageException(string.Join(' ', options.Faults())) : new Simulator(options);
    }

    private bool HasHopTimings(ParseResult parsed, bool hasDelayOrLoss)
    {
        var isAtlas = parsed.GetValue(_format) == Format.Atlas;
        return parsed.GetValue(_timings) switch
        {
            Detail.End when isAtlas => throw new UsageException("--timings end does not go with --format atlas, which times every reply."),
            Detail.End => false,
            Detail.Hops => true,
            _ => isAtlas || hasDelayOrLoss,
        };
    }
}

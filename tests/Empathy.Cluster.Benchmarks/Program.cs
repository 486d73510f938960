using Empathy.Cluster.Benchmarks;
using Empathy.Simulation;

if (args is ["soak", .. var soakArguments])
{
    return await SoakCommand.Run(soakArguments);
}

if (args is [.. var others, "--empathy", var executable])
{
    MeasuredSilo.Executable = Path.GetFullPath(executable);
    args = others;
}

// Each benchmark takes one number, its size, and runs real server processes beside this one.
Dictionary<string, (Func<int, Task> Run, int Size, string Unit)> benchmarks = new()
{
    ["steady"] = (pairs => SteadyState.Run(pairs, Noise.Mild, atlas: true), 100_000, "load-balanced pairs for 48 hours, as Atlas JSON"),
    ["steady-plain"] = (pairs => SteadyState.Run(pairs, Noise.Mild, atlas: false), 100_000, "load-balanced pairs for 48 hours, as plain JSON with timings"),
    ["steady-stable"] = (pairs => SteadyState.Run(pairs, Noise.Clean, atlas: true), 100_000, "pairs with stable paths for 48 hours"),
    ["throughput"] = (rounds => OneSilo.Throughput(rounds, Noise.Mild), 7, "hourly rounds of 100,000 load-balanced pairs"),
    ["throughput-stable"] = (rounds => OneSilo.Throughput(rounds, Noise.Clean), 15, "hourly rounds of 100,000 pairs with stable paths"),
    ["memory"] = (rounds => OneSilo.Memory(rounds, Noise.Mild), 3, "rounds of 1,000,000 load-balanced pairs"),
    ["memory-stable"] = (rounds => OneSilo.Memory(rounds, Noise.Clean), 3, "rounds of 1,000,000 pairs with stable paths"),
    ["month"] = (OneSilo.Month, 30, "days of 10,000 pairs"),
    ["three-silos"] = (ThreeSilos.Run, 5, "hourly rounds of 100,000 load-balanced pairs"),
    ["answers"] = (Answers.Run, 12_500, "traceroutes a second in the background"),
    ["open-incidents"] = (OpenIncidents.Run, 1_000, "incidents in one day"),
    ["mass-trouble"] = (MassTrouble.Run, 20_000, "pairs that all pause, and later all fail"),
    ["departures"] = (Departures.Run, 100_000, "grains, in ordinary Orleans and in the server's way"),
};
if (args.Length is not (1 or 2) || !benchmarks.TryGetValue(args[0], out var benchmark) || (args.Length == 2 && !int.TryParse(args[1], out benchmark.Size)))
{
    Console.Error.WriteLine("Usage: NAME [SIZE] [--empathy FILE], where FILE is a published program to measure. The names are:");
    benchmarks.ToList().ForEach(known => Console.Error.WriteLine($"  {known.Key} [{known.Value.Size}]: {known.Value.Unit}"));
    Console.Error.WriteLine("Or run fault schedules: soak --help");
    return 2;
}

Console.WriteLine($"{args[0]}: {benchmark.Size:N0} {benchmark.Unit}, on {Environment.ProcessorCount} cores");
await benchmark.Run(benchmark.Size);
return 0;

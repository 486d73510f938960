using Empathy.Benchmarks;

(string Name, string Usage, Action<string[]> Run)[] benchmarks =
[
    ("accuracy", "[OPTIONS]   scores for routing failures in simulated networks", AccuracyBenchmark.Run),
    ("bzip2", "[FILE.bz2]     our bzip2 decoder against lbzip2 -dc", Bzip2Benchmark.Run),
    ("coverage", "PATH... [OPTIONS]  lasting outages of real traceroutes that are reported, and incidents a day", CoverageBenchmark.Run),
    ("degradation", "[OPTIONS]  scores for congested and lossy links in simulated networks", DegradationBenchmark.Run),
    ("first-report", "[OPTIONS]  the delay from a failure to its first report, and the share withdrawn", FirstReportBenchmark.Run),
    ("harm", "[OPTIONS]       troubles of one host, source or pair, in meshes of every size", HarmBenchmark.Run),
    ("mesh", "[--timings] [BASELINE]  analyze on 20,000 harsh pairs, against another published empathy", MeshBenchmark.Run),
    ("probe", "               the CPU and memory of measuring 1,000 targets every 5 minutes", ProbeBenchmark.Run),
    ("quiet", "[OPTIONS]      incidents a month in networks where nothing fails", QuietBenchmark.Run),
    ("read", "[FILE...]       analyze against a bare tokeniser, on Atlas JSON Lines repeated ten times", ReadBenchmark.Run),
    ("scaling", "             ten times the pairs, ten times the duration, and one event of 100,000 pairs", ScalingBenchmark.Run),
    ("shifts", "FOLDER        the weighted F2 of --show shifts on labelled series, cross-validated", ShiftBenchmark.Run),
    ("splice", "PATH... [OPTIONS]  known failures, written into real traceroutes", SpliceBenchmark.Run),
    ("startup", "             the time to answer a small file", StartupBenchmark.Run),
];

if (Array.Find(benchmarks, benchmark => benchmark.Name == args.FirstOrDefault()) is { Run: { } run })
{
    run(args[1..]);
    return 0;
}

Console.Error.WriteLine("Name a benchmark. Set EMPATHY to a published `empathy` to skip publishing one.");
Array.ForEach(benchmarks, benchmark => Console.Error.WriteLine($"  {benchmark.Name} {benchmark.Usage}"));
Console.Error.WriteLine(Trial.Usage);
return 2;

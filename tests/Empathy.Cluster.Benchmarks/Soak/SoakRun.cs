using System.Diagnostics;

namespace Empathy.Cluster.Benchmarks;

/// <summary>Runs one schedule on a cluster of its own, and prints a line about it.</summary>
internal sealed class SoakRun(Schedule schedule, string? executable, string logFolder, bool keepsAllLogs)
{
    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private readonly List<string> _timeline = [];
    private Outcome? _outcome;

    private LoadShape Shape => new()
    {
        Network = new() { Seed = schedule.Seed, Sources = 30, Destinations = 3, Duration = TimeSpan.FromHours(24), Failures = 10 },
        BatchSize = 300,
        Pause = TimeSpan.FromMilliseconds(200),
        Patience = TimeSpan.FromSeconds(4),
    };

    public async Task<bool> Passes(CancellationToken cancellation)
    {
        using var storage = await Azurite.Start() ?? throw new InvalidOperationException(Azurite.Missing);
        using var cluster = new SoakCluster(storage, executable, cancellation);
        string[] problems;
        try
        {
            _outcome = await Play(cluster);
            problems = [.. _outcome.Differences()];
        }
        catch (Exception e) when (!cancellation.IsCancellationRequested)
        {
            Note($"{e}");
            problems = [e.Message.Split('\n')[0]];
        }

        var seconds = $"{_watch.Elapsed.TotalSeconds:0} s";
        if (problems.Length > 0)
        {
            var details = string.Concat(problems.Append($"Logs: {SaveLogs(cluster)}").Select(line => $"\n  {line}"));
            Console.WriteLine($"seed {schedule.Seed} FAILED in {seconds}: {schedule}{details}");
            return false;
        }

        if (keepsAllLogs)
        {
            SaveLogs(cluster);
        }

        Console.WriteLine($"seed {schedule.Seed} passed in {seconds}: {schedule}; {_outcome!.Status.Traceroutes:N0} traceroutes, "
            + $"{_outcome.Status.Incidents} incidents, {_outcome.Stream.Length} stream events, {cluster.Evictions} voted dead");
        return true;
    }

    private async Task<Outcome> Play(SoakCluster cluster)
    {
        Note("the silos start");
        Array.ForEach(cluster.Silos, silo => silo.Launch());
        await using var load = new Load(() => cluster.Silos, Shape) { Supervisor = cluster.Supervise };
        await load.WaitForStatus(cluster.Silos[0], SoakCluster.IsWhole);
        foreach (var (batches, delay, fault) in schedule.Steps)
        {
            await load.GoesOn(batches);
            await cluster.RunFor(delay);
            Note($"{fault}, after batch {load.Batches}");
            await fault.Inflict(cluster, load);
            Note("the fault is over");
        }

        await load.GoesOn();
        await load.WaitForStatus(cluster.Silos[0], SoakCluster.IsWhole);
        Note($"the cluster is whole, after batch {load.Batches}");
        return await load.Finish(cluster.Silos[schedule.Seed % SoakCluster.Size]);
    }

    private void Note(string text) => _timeline.Add($"{TimeProvider.System.GetUtcNow():HH:mm:ss.f} {text}");

    private string SaveLogs(SoakCluster cluster)
    {
        var folder = Directory.CreateDirectory(Path.Combine(logFolder, $"seed-{schedule.Seed}")).FullName;
        Save("timeline.log", _timeline);
        Save("azurite.log", [cluster.Storage.Child.Output, cluster.Storage.Child.Error]);
        foreach (var (number, silo) in cluster.Silos.Index())
        {
            Save($"silo-{number}.log", [silo.Log]);
        }

        if (_outcome is { } outcome)
        {
            Save("stream.log", outcome.Stream.Select(heard => $"{heard.Revision} {heard.Type} {heard.Data}"));
            SaveBoth("traceroutes", outcome.Traceroutes);
            SaveBoth("incidents", outcome.Incidents);
            SaveBoth("events", outcome.Events);
        }

        return folder;

        void Save(string name, IEnumerable<string> lines) => File.WriteAllLines(Path.Combine(folder, name), lines);

        void SaveBoth(string name, Compared compared)
        {
            Save($"{name}-expected.jsonl", compared.Expected);
            Save($"{name}-actual.jsonl", compared.Actual);
        }
    }
}

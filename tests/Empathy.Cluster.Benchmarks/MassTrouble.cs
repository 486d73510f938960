using System.Diagnostics;

namespace Empathy.Cluster.Benchmarks;

/// <summary>What a round costs, analysis included, while the whole mesh is in trouble: after a pause of the feed, and in an outage.</summary>
internal sealed class MassTrouble(SiloProcess silo, int pairs)
{
    private const int Destinations = 100;
    private const int PausedRounds = 10;

    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private int _round;

    public static async Task Run(int pairs)
    {
        using var folder = new ScratchFolder();
        using var silo = await MeasuredSilo.In(folder).Start();
        await new MassTrouble(silo, pairs).RunStages();
    }

    private async Task RunStages()
    {
        await Stage("first rounds", 20);
        await Stage("calm", 10);
        _round += PausedRounds;
        await Stage("after the pause", 5);
        await Stage("calm", 40);
        await Stage("start of the outage", 5, isDown: true);
        await Stage("outage", 40, isDown: true);
        await Stage("after the outage", 10);
    }

    private async Task Stage(string name, int rounds, bool isDown = false)
    {
        var (cpuBefore, writtenBefore) = (silo.Fresh().TotalProcessorTime, await BytesWritten());
        var sending = Send(rounds, isDown);
        var statuses = (await Readings.Statuses(silo, sending)).DefaultIfEmpty();
        var cpu = (silo.Fresh().TotalProcessorTime - cpuBefore) / (rounds * pairs);
        Console.WriteLine($"  {name}: {cpu.TotalMicroseconds:0} µs of CPU and {(await BytesWritten() - writtenBefore) / (rounds * pairs):0} bytes written a traceroute; "
            + $"lag at most {statuses.Max(status => status.LagSeconds):0.0} s; slowest status {statuses.Max(status => status.AnswerSeconds):0.0} s; "
            + $"{silo.Memory()}; {(await silo.Status()).Incidents} incidents");
    }

    /// <summary>Waits for the analysis after each round, as a live feed would leave it the time.</summary>
    private async Task Send(int rounds, bool isDown)
    {
        for (var end = _round + rounds; _round < end; _round++)
        {
            foreach (var batch in Round(isDown).Chunk(5_000))
            {
                (await silo.Http.Post(Api.Plain(batch))).EnsureSuccessStatusCode();
            }

            var sent = Stopwatch.StartNew();
            await Poll.Until(async () => sent.Elapsed is var waited && (await silo.Status()).LagSeconds < waited.TotalSeconds, "the analysis", CancellationToken.None);
        }
    }

    private async Task<double> BytesWritten() => (await Readings.Metrics(silo))("empathy_storage_written_bytes_total", "");

    /// <summary>Rounds are hourly, so that the trouble also becomes final.</summary>
    private IEnumerable<Traceroute> Round(bool isDown)
    {
        var sources = pairs / Destinations;
        for (var source = 0; source < sources; source++)
        {
            var time = Start.AddHours(_round).AddSeconds(3600 * source / sources);
            for (var destination = 0; destination < Destinations; destination++)
            {
                var rest = isDown ? "" : $"backbone transit{destination} edge{destination} to{destination}";
                yield return new Traceroute(new Pair($"probe{source}", $"to{destination}"), time, TracePath.Parse($"access{source} core{source % 10} {rest}"));
            }
        }
    }
}

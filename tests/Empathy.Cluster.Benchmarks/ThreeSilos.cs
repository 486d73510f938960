namespace Empathy.Cluster.Benchmarks;

/// <summary>Three silos and Azurite on one machine, with the requests spread over the silos.</summary>
internal static class ThreeSilos
{
    private const string Messages = "orleans_messaging_sent_messages_size_bytes";

    public static async Task Run(int rounds)
    {
        using var feed = new Feed(5_000, 20, TimeSpan.FromHours(1), cycle: Math.Min(rounds, 16), atlas: true);
        using var azurite = await Azurite.Start() ?? throw new InvalidOperationException(Azurite.Missing);
        using SiloProcess first = SiloProcess.In(azurite), second = SiloProcess.In(azurite), third = SiloProcess.In(azurite);
        SiloProcess[] silos = [first, second, third];
        Array.ForEach(silos, silo => silo.Environment["EMPATHY__ORLEANSMETRICS"] = "true");
        Array.ForEach(silos, silo => silo.Executable = MeasuredSilo.Executable);
        await Task.WhenAll(silos.Select(silo => silo.Start()));
        while ((await first.Status()).Silos.Count(silo => silo.Partitions == 4) < 3)
        {
            await Task.Delay(200);
        }

        Console.WriteLine($"  first round: {await feed.SendUntil(1, silos):N0} traceroutes/s");
        var idle = Array.ConvertAll(silos, silo => silo.Fresh().TotalProcessorTime);
        var sending = feed.SendUntil(rounds, silos);
        var lags = await Readings.Lags(first, sending);

        Console.WriteLine($"  {await sending:N0} traceroutes/s; {feed.Refusals} refusals; lag {Readings.Spread(lags)}");
        Console.WriteLine(
            $"  traceroutes by silo: {string.Join(", ", (await first.Status()).Silos.Select(silo => $"{silo.Traceroutes:N0}"))}");
        Console.WriteLine($"  CPU seconds by silo: {string.Join(", ", silos.Select((silo, i) => $"{(silo.Fresh().TotalProcessorTime - idle[i]).TotalSeconds:0.0}"))}");
        await Readings.PrintStorage(feed.Acknowledged, silos);
        var metric = await Readings.Metrics(silos);
        Console.WriteLine($"  between silos: {metric(Messages + "_count", "") * 1000 / feed.Acknowledged:0.0} messages per 1,000 traceroutes, "
            + $"{metric(Messages + "_sum", "") / feed.Acknowledged:0} bytes a traceroute");
    }
}

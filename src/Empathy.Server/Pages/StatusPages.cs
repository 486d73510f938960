using Empathy.Web;

namespace Empathy.Server;

/// <summary>Loads the data for the status page.</summary>
internal sealed class StatusPages(Queries queries, AlertSettings alerts, IGrainFactory grains, ClusterSettings settings)
{
    private const int MostSilent = 100;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    public async Task<Page> Status(PageRequest request)
    {
        var status = request.Status;
        var latest = request.Now - status.LastReceived is { } age ? $"last traceroute {Wording.Duration(age)} ago" : "nothing has come yet";
        var threshold = ThresholdSetting.Of(settings.Analysis);
        Figure[] figures =
        [
            new("Ingest rate", $"{status.IngestRate:#,0.#} a second", latest),
            new("Traceroutes have reached", Time(status.Clock), $"the analysis lags by {status.LagSeconds:0.#} s"),
            new("Results are final before", Time(status.FinalBefore), "later incidents are provisional"),
            new("Incidents", $"{status.Incidents:N0}",
                $"{status.ProvisionalIncidents:N0} provisional, {status.Degradations:N0} of delay or loss"),
            new("Traceroutes", $"{status.Traceroutes:N0}", $"{Wording.Count(status.Pairs, "pair")}, {Wording.Count(status.Sources, "source")}"),
            new("Late", $"{status.Late:N0}", "stored, but not analysed"),
            new("Rejected", $"{status.Rejected:N0}", "unreadable, dated in the future, or refused"),
            new("Method", ReportJson.Name(status.Method), $"threshold {threshold}, lateness {Wording.Duration(settings.Lateness)}"),
        ];
        var silos = new Listing(
            "Silos", $"{status.Silos.Count} active.", ["Address", "Partitions", "Pairs", "Traceroutes"],
            [.. status.Silos.Select(silo => new[] { silo.Address, $"{silo.Partitions}", $"{silo.Pairs:N0}", $"{silo.Traceroutes:N0}" })]);
        if (status.ReanalysisPercent is { } percent)
        {
            // Skip the receivers. Calling them would activate them, and they must not alert on a partial reanalysis.
            var reanalysis = new Figure("Reanalysis", $"{percent:0.#}%", $"has reached {Time(status.ReanalysisReached)}");
            return new StatusPage("Status", [reanalysis, .. figures], [silos]) { Warnings = [.. StatusWarnings.Reanalysis(status)] };
        }

        return new StatusPage("Status", figures, [await Silent(request), silos, await Receivers()])
        {
            Warnings =
            [
                .. StatusWarnings.Troubles(status, request.Now, alerts.SilentAfter),
                .. StatusWarnings.Jumps(status),
                .. alerts.Receivers.Select(receiver => receiver.WarningFor(status.Sources)).OfType<string>(),
            ],
        };
    }

    private static string Time(DateTime? time) => time is null ? "none yet" : $"{time:d MMM yyyy, HH:mm} UTC";

    private async Task<Listing> Silent(PageRequest request)
    {
        var silent = await queries.SilentSources(alerts.SilentAfter, MostSilent + 1, request.Cancellation);
        var count = silent.Count switch
        {
            0 => "No source is",
            1 => "1 source is",
            > MostSilent => $"Over {MostSilent} sources are",
            var some => $"{some} sources are",
        };
        return new Listing(
            "Silent sources", $"{count} more than {Wording.Duration(alerts.SilentAfter)} behind the others.", ["Source", "Last traceroute"],
            [.. silent.Take(MostSilent).Select(source => new[] { source.Source, Wording.Time(source.LastSeen) })]);
    }

    private async Task<Listing> Receivers() => new(
        "Alert receivers",
        alerts.Receivers.Count == 0 ? "None is configured, so nobody is told of incidents." : "Try them with: empathy alerts test",
        ["Name", "Type", "Open alerts", "Waiting", "Given up", "Last delivery", "Trouble"],
        await Task.WhenAll(alerts.Receivers.Select(async receiver =>
        {
            var call = grains.GetGrain<IReceiverGrain>(receiver.Name).Check().WaitAsync(Patience);
            await ((Task)call).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var health = call.IsCompletedSuccessfully ? await call : null;
            return new[]
            {
                receiver.Name, receiver.Format.Name, $"{health?.Open}", $"{health?.Waiting}", $"{health?.GivenUp}", Time(health?.LastDelivery),
                health is null ? "its state is not known yet" : health.Trouble ?? "none",
            };
        })));
}

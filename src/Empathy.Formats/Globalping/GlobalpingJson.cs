using System.Text.Json;

namespace Empathy.Formats;

/// <summary>
/// A traceroute or mtr measurement from Globalping's API, with a result for each probe; or one result as a probe reports it.
/// </summary>
internal sealed class GlobalpingJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        (record.Has("results") && record.Has("target") && record.Has("type")) || (record.Has("measurementId") && record.Has("result"));

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        if (record.Has("measurementId"))
        {
            return ReadResult(record.Field("result"), new RunBuilder(context.Interner, context.Line), context);
        }

        var type = record.Field("type").AsKeyword() ?? "";
        if (type is not ("traceroute" or "mtr"))
        {
            return new Refusal(SkipReason.OtherType(type), $"a Globalping measurement of type {Refusal.Quote(type)}");
        }

        if (record.ReadTime("createdAt", context.Options, out var time) is { } badTime)
        {
            return badTime;
        }

        var places = new Dictionary<string, int>();
        foreach (var item in record.Field("results").Items())
        {
            // Probes have no public id, so those in one city and network are numbered. They keep their order when a
            // measurement is repeated by its id.
            var place = Place(item.Field("probe"));
            var count = places.GetValueOrDefault(place) + 1;
            places[place] = count;
            var run = new RunBuilder(context.Interner, context.Line)
            {
                Source = place == "" ? null : count == 1 ? place : $"{place}-{count}",
                Destination = record.Field("target").AsName(),
                TargetName = record.Field("target").AsName(),
                Series = type,
                Time = time,
            };
            if (ReadResult(item.Field("result"), run, context) is { } refusal)
            {
                context.Refuse(refusal);
            }
        }

        return places.Count > 0 ? null : new Refusal(SkipReason.FailedMeasurement, "the measurement has no results");
    }

    private static string Place(JsonElement probe) =>
        string.Join('-', new[]
        {
            probe.Field("city").AsName(), probe.Field("country").AsName(), probe.Field("asn").AsName() is { } asn ? $"AS{asn}" : null,
        }.OfType<string>());

    private static Refusal? ReadResult(JsonElement result, RunBuilder run, RecordContext context)
    {
        run.Destination = result.Field("resolvedAddress").AsName() ?? run.Destination;
        if (result.Field("status").AsText() is { } status and not "finished")
        {
            return context.AddFailed(run, $"{status}: {result.Field("rawOutput").AsText()}");
        }

        foreach (var hop in result.Field("hops").Items().Where(hop => hop.Field("duplicate").ValueKind != JsonValueKind.True))
        {
            var (number, address) = (run.Length + 1, hop.Field("resolvedAddress").AsText());
            foreach (var timing in hop.Field("timings").Items().DefaultIfEmpty())
            {
                run.Add(number, address, timing.Field("rtt").AsMeasure());
            }

            // Only mtr's results say how many probes were lost.
            var stats = hop.Field("stats");
            run.Summarize(number, new HopSummary(null, stats.Field("avg").AsMeasure(), stats.Field("loss").AsMeasure() / 100));
        }

        return context.Add(run);
    }
}

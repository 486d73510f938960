using System.Text.Json;

namespace Empathy.Formats;

/// <summary>scamper's JSON, by itself or as M-Lab publishes it: after a line of its own, or wrapped in one object with that line.</summary>
internal sealed class ScamperJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        record.Field("type").AsKeyword() is { } type
            ? type is "cycle-start" or "cycle-stop" or "list" || (record.Has("version") && (record.Has("dst") || record.Has("start")))
                || (record.Has("src") && record.Has("dst"))
            : record.Has("CycleStart") || record.Has("scamper_version") || IsMLabHeader(record);

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        record = record.Has("Trace") ? record.Field("Trace") : record.Has("Tracelb") ? record.Field("Tracelb") : record;

        // M-Lab's parsed files have no type. They are made from tracelb.
        var type = record.Field("type").AsKeyword() ?? (record.Has("scamper_version") ? "tracelb" : null);
        if (type != "trace")
        {
            return type is null or "cycle-start" or "cycle-stop" or "list" ? null : ScamperRun.OtherType(type);
        }

        if (record.Field("dst").AsName() is not { } destination)
        {
            return record.Refuse("dst", "an address");
        }

        var hops = record.Field("hops");
        if (!hops.IsAbsent() && hops.ValueKind != JsonValueKind.Array)
        {
            return record.Refuse("hops", "a list");
        }

        var run = new RunBuilder(context.Interner, context.Line)
        {
            Source = record.Field("monitor").AsName() ?? record.Field("src").AsName(),
            Destination = destination,
            TargetName = record.Field("dst_name").AsName(),
            Series = record.Field("method").AsName(),
            Time = ScamperRun.Start(Seconds(record.Field("start")), hops.Items().Min(reply => Seconds(reply.Field("tx")))),
        };
        var attempts = new List<(long, int)>();
        foreach (var reply in hops.Items())
        {
            if (reply.Field("probe_ttl").AsNumber() is not { } ttl)
            {
                return reply.Refuse("probe_ttl", "a number");
            }

            run.Add((long)ttl, reply.Field("addr").AsText(), reply.Field("rtt").AsMeasure());
            attempts.Add(((long)ttl, reply.Field("probe_id").AsInt() ?? 0));
        }

        int Setting(string name) => record.Field(name).AsInt() ?? 0;
        new ScamperProbing(Setting("firsthop"), Setting("hop_count"), Setting("attempts"), Setting("probe_count")).AddLoss(run, attempts);
        return context.Add(run);
    }

    private static bool IsMLabHeader(JsonElement record) =>
        record.Field("UUID").AsText() is not null && (record.Has("TracerouteCallerVersion") || record.GetPropertyCount() == 1);

    private static decimal? Seconds(JsonElement time) => (decimal?)time.Field("sec").AsNumber();
}

using System.Text.Json;

namespace Empathy.Formats;

/// <summary>`trip --mode json`. Its figures are strings, and only later versions say when the run started.</summary>
internal sealed class TrippyJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) => record.Field("info").Has("target") && record.Has("hops");

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        var info = record.Field("info");
        if (info.Field("target").Field("ip").AsName() is not { } destination)
        {
            return info.Field("target").Refuse("ip", "an address");
        }

        var run = new RunBuilder(context.Interner, context.Line)
        {
            Destination = destination,
            TargetName = info.Field("target").Field("hostname").AsName(),
        };
        if (info.Has("start_timestamp"))
        {
            run.Refusal = info.ReadTime("start_timestamp", context.Options, out var time);
            run.Time = time;
        }

        foreach (var hop in record.Field("hops").Items())
        {
            if (hop.Field("ttl").AsInt() is not { } ttl)
            {
                return hop.Refuse("ttl", "a number");
            }

            foreach (var host in hop.Field("hosts").Items().DefaultIfEmpty())
            {
                run.Add(ttl, host.Field("ip").AsText(), name: host.Field("hostname").AsName());
            }

            var loss = hop.Field("loss_pct").AsMeasure() / 100;
            run.Summarize(ttl, new HopSummary(hop.Field("best").AsMeasure(), hop.Field("avg").AsMeasure(), loss));
        }

        return context.Add(run);
    }
}

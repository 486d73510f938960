using System.Text.Json;

namespace Empathy.Formats;

/// <summary>
/// pScheduler's trace test: a bare result, a run from its API, what its archivers send, and that as perfSONAR 5 stores it.
/// </summary>
internal sealed class PSchedulerJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        (record.Has("succeeded") && record.Has("paths"))
        || (record.Mentions("result-merged") && record.Has("start-time"))
        || (record.Field("test").Has("spec") && record.Mentions("result"))
        || record.Field("_source").Field("test").Has("spec");

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        record = record.Has("_source") ? record.Field("_source") : record;
        var spec = record.Field("test").Field("spec");
        if (record.Field("test").Field("type").AsKeyword() is { } type and not "trace")
        {
            return new Refusal(SkipReason.OtherType(type), $"a pScheduler test of type {Refusal.Quote(type)}");
        }

        var result = record.Mentions("result-merged") ? record.Field("result-merged") : spec.IsAbsent() ? record : record.Field("result");
        var paths = result.Has("paths") ? result.Field("paths") : result.Field("json");
        var meta = record.Field("meta");
        var run = new RunBuilder(context.Interner, context.Line)
        {
            Source = spec.Field("source").AsName() ?? meta.Field("source").Field("ip").AsName()
                ?? record.Field("participants").Items().FirstOrDefault().AsName(),
            Destination = meta.Field("destination").Field("ip").AsName() ?? spec.Field("dest").AsName(),
            TargetName = spec.Field("dest").AsName(),
            IsOfOnePair = record.Has("start-time"),
        };
        var (holder, key) = record.Has("start-time") ? (record, "start-time")
            : record.Has("pscheduler") ? (record.Field("pscheduler"), "start_time")
            : record.Field("run").Has("start-time") ? (record.Field("run"), "start-time")
            : (record.Field("schedule"), "start");
        if (holder.Has(key))
        {
            run.Refusal = holder.ReadTime(key, context.Options, out var time);
            run.Time = time;
        }

        if (result.Field("succeeded").ValueKind == JsonValueKind.False || !paths.Items().Any(path => path.Items().Any()))
        {
            return context.AddFailed(run, result.Field("error").AsText());
        }

        // Several paths are the flows of one run.
        var firstHop = Math.Max(spec.Field("first-ttl").AsInt() ?? 1, 1);
        foreach (var (index, hop) in paths.Items().SelectMany(path => path.Items().Index()))
        {
            var name = hop.Field("hostname").AsText();
            run.AddProbe((long)firstHop + index, hop.Field("ip").AsText() ?? name, Milliseconds(hop.Field("rtt").AsText()), name);
        }

        return context.Add(run);
    }

    /// <summary>Reads an ISO 8601 duration such as PT0.0015S.</summary>
    private static double? Milliseconds(string? duration) =>
        duration switch
        {
            "P0D" => 0,
            ['P', 'T', .. var seconds, 'S'] => HopNumber.Measure(seconds) * 1000,
            _ => null,
        };
}

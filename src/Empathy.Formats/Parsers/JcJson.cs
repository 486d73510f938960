using System.Text.Json;

namespace Empathy.Formats;

/// <summary>What `jc --traceroute` and `jc --tracepath` make of those tools' text, also with --raw, where numbers are strings.</summary>
internal sealed class JcJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        record.Field("hops").ValueKind == JsonValueKind.Array
        && (record.Mentions("destination_ip") || record.Mentions("pmtu") || record.Field("hops").Items().FirstOrDefault().Has("probes"));

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        var isTracepath = record.Mentions("pmtu");
        var run = new RunBuilder(context.Interner, context.Line)
        {
            Destination = record.Field("destination_ip").AsName() ?? record.Field("destination_name").AsName(),
            TargetName = record.Field("destination_name").AsName(),
            MarksArrival = isTracepath,
        };
        var numberKey = isTracepath ? "ttl" : "hop";
        foreach (var hop in record.Field("hops").Items())
        {
            if (hop.Field(numberKey).AsInt() is not { } number)
            {
                return hop.Refuse(numberKey, "a number");
            }

            if (isTracepath)
            {
                ReadTracepathLine(hop, number, run);
            }
            else
            {
                ReadProbes(hop, number, run);
            }
        }

        return context.Add(run);
    }

    /// <summary>A star is a probe with no time, which repeats the host before it. A hop of nothing but stars has no probes.</summary>
    private static void ReadProbes(JsonElement hop, int number, RunBuilder run)
    {
        string? lastHost = null;
        foreach (var probe in hop.Field("probes").Items().DefaultIfEmpty())
        {
            var (name, rtt) = (probe.Field("name").AsName(), probe.Field("rtt").AsMeasure());
            var address = probe.Field("ip").AsName();
            var isAnswered = rtt is not null || probe.Has("annotation") || (address ?? name ?? lastHost) != lastHost;
            lastHost = address ?? name ?? lastHost;

            // A looking glass hides its own routers, as in "Internal (Internal)".
            var isHidden = address is not null && !HostText.IsAddress(address);
            run.Add(number, isAnswered && !isHidden ? HostText.AsAddress(address ?? name) ?? name : null, rtt, name);
            run.Count(number, sent: 1, answered: isAnswered ? 1 : 0);
        }
    }

    private static void ReadTracepathLine(JsonElement line, int number, RunBuilder run)
    {
        var text = line.Field("host").AsText();
        if (text == "[LOCALHOST]")
        {
            return;
        }

        var (host, name) = HostText.Split(text ?? "");
        Tracepath.AddReply(run, number, (host, line.Field("reply_ms").AsMeasure(), name), asksForSmallerPackets: line.Has("pmtu"));
        if (line.Field("reached").ValueKind == JsonValueKind.True)
        {
            run.Reached = host;
        }
    }
}

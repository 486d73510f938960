using System.Runtime.InteropServices;
using System.Text.Json;

namespace Empathy.Formats;

/// <summary>
/// The general reader of RIPE Atlas results, built on System.Text.Json. It defines the format.
/// <see cref="AtlasScanner"/> is only a fast path.
/// </summary>
internal sealed class AtlasFormat : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        record.Has("prb_id") || (record.Has("msm_id") && record.Field("result").ValueKind == JsonValueKind.Array);

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        if (TypeOf(record) is var type and not "traceroute")
        {
            return new Refusal(SkipReason.OtherType(type), $"a measurement of type {Refusal.Quote(type)}");
        }

        if (record.Field("prb_id").AsName() is not { } probe)
        {
            return record.Refuse("prb_id", "a probe's id");
        }

        if (record.Field("result").AsText() is { } text && !record.Has("dst_addr"))
        {
            return record.ReadTime("timestamp", context.Options, out var start)
                ?? AtlasText.Read(text, probe, record.Field("msm_id").AsName(), start, context);
        }

        var destination = record.Has("dst_addr") ? record.Field("dst_addr") : record.Field("addr");
        if (destination.IsAbsent() || destination.AsText() == "")
        {
            return ReadUnresolved(record, probe, context);
        }

        if (!Interner.IsName(destination.AsText()))
        {
            return record.Refuse("dst_addr", "an address");
        }

        if (record.ReadTime("timestamp", context.Options, out var time) is { } badTime)
        {
            return badTime;
        }

        var hops = record.Field("result");
        if (hops.ValueKind != JsonValueKind.Array && !(hops.IsAbsent() && record.Has("error")))
        {
            return record.Refuse("result", "a list of hops");
        }

        var pair = context.Interner.Pair(probe, destination.GetString()!, record.Field("msm_id").AsName(), TargetOf(record));
        context.HostNames.Offer(pair.Target, pair.TargetName);
        var flow = record.Field("paris_id").AsInt() ?? record.Field("paris-id").AsInt();
        return ReadHops(hops, new Traceroute(pair, time, TracePath.Empty, null, flow), context);
    }

    /// <summary>Before firmware 4460 the fields were "addr" and "name".</summary>
    private static string? TargetOf(JsonElement record) =>
        record.Field(record.Has("dst_addr") || record.Has("dst_name") ? "dst_name" : "name").AsText();

    private static Refusal? ReadUnresolved(JsonElement record, string probe, RecordContext context)
    {
        var name = TargetOf(record);
        if (!Interner.IsName(name) || record.ReadTime("timestamp", context.Options, out var time) is not null)
        {
            return new Refusal(SkipReason.FailedMeasurement, $"probe {probe} could not resolve its destination");
        }

        var pair = context.Interner.PairOfName(probe, name!, record.Field("msm_id").AsName(), isIPv6: record.Field("af").AsInt() == 6);
        context.Traceroutes.Add(new Traceroute(pair, time, TracePath.Empty));
        return null;
    }

    /// <summary>
    /// The type of measurement. Results from before firmware 4460 have no "type" field, so it is inferred from their other fields.
    /// Of those results, only pings and traceroutes have a list.
    /// </summary>
    private static string TypeOf(JsonElement record)
    {
        if (record.Field("type").AsKeyword() is { } type)
        {
            return type;
        }

        if (record.Has("sent") || record.Has("rcvd") || record.Has("avg"))
        {
            return "ping";
        }

        if (record.Field("result").ValueKind == JsonValueKind.Object)
        {
            return "dns";
        }

        if (record.Has("cert"))
        {
            return "sslcert";
        }

        var isHttp = record.Has("uri") || record.Field("result").Items().FirstOrDefault().Has("method");
        return isHttp ? "http" : "traceroute";
    }

    private static Refusal? ReadHops(JsonElement hops, Traceroute traceroute, RecordContext context)
    {
        var path = new AtlasPath(context.Interner);
        foreach (var hop in hops.Items())
        {
            var list = hop.Field("result");
            if (hop.ValueKind != JsonValueKind.Object || !(list.IsAbsent() || list.ValueKind == JsonValueKind.Array))
            {
                return Refusal.Invalid("\"result\" holds something that is not a hop");
            }

            // A late reply answers an earlier packet, so it may come from an earlier hop.
            var replies = list.Items().Where(reply => !reply.Field("from").IsAbsent() && !reply.Mentions("late") && !reply.Mentions("dup"))
                .Where(reply => reply.Field("from").AsText() != "").ToArray();
            if (!Array.TrueForAll(replies, reply => Interner.IsName(reply.Field("from").AsText())))
            {
                return Refusal.Invalid("a reply's \"from\" is not an address");
            }

            var addresses = Array.ConvertAll(replies, reply => context.Interner.Address(reply.Field("from").GetString()!));
            if (replies.Length > 0)
            {
                var rtts = replies.Where((_, i) => addresses[i] == traceroute.Pair.Target)
                    .Select(reply => reply.Field("rtt").AsNumber() ?? -1);
                traceroute = traceroute with
                {
                    Rtt = RoundTrips.Median(CollectionsMarshal.AsSpan(rtts.Where(RoundTrips.IsValid).ToList())),
                };
            }

            var fastest = replies.Select(reply => reply.Field("rtt").AsMeasure()).Aggregate((double?)null, RoundTrips.Faster);
            var timing = new HopTiming((float?)fastest, RoundTrips.Loss(replies.Length, list.Items().Count(IsTimeout)));
            var number = hop.Field("hop").AsNumber();
            if ((number is not null || !list.IsAbsent())
                && !path.Add((long)Math.Clamp(number ?? 0, 0, int.MaxValue), context.Interner.Hop(addresses), timing))
            {
                return Refusal.TooManyHops;
            }
        }

        context.Traceroutes.Add(traceroute with { Path = path.ToPath(), Timings = context.KeepTimings(path.Timings) });
        return null;
    }

    /// <summary>
    /// True for a probe that timed out. A probe that could not be sent has "error" instead of "x", and is neither answered nor lost.
    /// </summary>
    private static bool IsTimeout(JsonElement reply) => reply.Mentions("x") && reply.Field("from").IsAbsent();
}

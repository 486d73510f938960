using System.Text.Json;

namespace Empathy.Formats;

/// <summary>
/// The general reader of Empathy's own JSON Lines, built on System.Text.Json. It defines the format.
/// <see cref="PlainScanner"/> is only a fast path.
/// </summary>
internal sealed class PlainFormat : IJsonFormat
{
    /// <summary>Accepts a record that lacks one of the main fields too, so that the error message can name that field.</summary>
    public bool Recognizes(JsonElement record) =>
        record.Has("hops")
            ? record.Has("destination") || (record.Has("source") && record.Has("time"))
            : record.Has("source") && record.Has("destination") && record.Has("time") && !record.Has("prb_id");

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        if ((record.Has("source") ? record.Field("source").AsName() : context.Options.Source) is not { } source)
        {
            return record.Has("source")
                ? record.Refuse("source", "a name")
                : new Refusal(SkipReason.NoSource, "\"source\" is missing; name one with --source");
        }

        if ((record.Has("destination") ? record.Field("destination").AsName() : context.Options.Destination) is not { } destination)
        {
            return record.Refuse("destination", "an address or a name");
        }

        var series = record.Field("series").AsName();
        if (series is null && record.Has("series") && record.Field("series").AsText() != "")
        {
            return record.Refuse("series", "a name");
        }

        if (record.ReadTime("time", context.Options, out var time) is { } badTime)
        {
            return badTime;
        }

        if (record.Field("hops").ValueKind != JsonValueKind.Array)
        {
            return record.Refuse("hops", "a list");
        }

        if (ReadPath(record.Field("hops"), context.Interner, out var path) is { } badHop)
        {
            return badHop;
        }

        var rtt = record.Field("rtt").AsNumber() is { } value && RoundTrips.IsValid(value) ? (float?)value : null;
        var pair = context.Interner.Pair(source, destination, series, record.Field("target").AsText());
        var timings = ReadTimings(record, path.Length, context);
        ReadHostNames(record.Field("names"), pair, path, context.HostNames);
        context.Traceroutes.Add(new Traceroute(pair, time, path, rtt, record.Field("flow").AsInt()) { Timings = timings });
        return null;
    }

    /// <summary>Reads a list of hops. Marks that tools print for a silent hop, such as "*" or "???", are read as one.</summary>
    public static Refusal? ReadPath(JsonElement list, Interner interner, out TracePath path)
    {
        path = TracePath.Empty;
        if (list.GetArrayLength() > TracePath.MaxHops)
        {
            return Refusal.TooManyHops;
        }

        var hops = new List<Hop>();
        foreach (var hop in list.EnumerateArray())
        {
            var replies = (hop.ValueKind == JsonValueKind.Array ? hop.Items() : [hop])
                .Where(reply => !reply.IsAbsent() && !(reply.AsText() is { } text && interner.Reply(text) is null)).ToArray();
            if (replies.Length > TracePath.MaxHops)
            {
                return new Refusal(SkipReason.TooLarge, $"hop {hops.Count + 1} has more than {TracePath.MaxHops} addresses");
            }

            if (!Array.TrueForAll(replies, reply => Interner.IsName(reply.AsText())))
            {
                return Refusal.Invalid(
                    $"hop {hops.Count + 1} must be an address, a name, null or a list of those, not {Refusal.Quote(hop.GetRawText())}");
            }

            hops.Add(interner.Hop(Array.ConvertAll(replies, reply => interner.Reply(reply.GetString()!)!)));
        }

        path = interner.Path([.. hops]);
        return null;
    }

    /// <summary>Reads the host names of the record's own addresses. Anything else in the field is ignored.</summary>
    private static void ReadHostNames(JsonElement names, Pair pair, TracePath path, HostNameSet found)
    {
        foreach (var address in names.ValueKind == JsonValueKind.Object ? path.Addresses().Append(pair.Target) : [])
        {
            found.Offer(address, names.Field(address.Text).AsText());
        }
    }

    private static HopTimings ReadTimings(JsonElement record, int hops, RecordContext context)
    {
        foreach (var name in (ReadOnlySpan<string>)["rtts", "loss"])
        {
            var list = record.Field(name);
            if (!list.IsAbsent() && (list.ValueKind != JsonValueKind.Array || list.GetArrayLength() != hops))
            {
                context.SkipTimings($"\"{name}\" must be a list as long as \"hops\", which has {hops}");
                return default;
            }
        }

        var timings = new HopTiming[hops];
        foreach (var (index, rtt) in record.Field("rtts").Items().Index())
        {
            timings[index] = new HopTiming((float?)rtt.AsMeasure(), null);
        }

        foreach (var (index, loss) in record.Field("loss").Items().Index())
        {
            timings[index] = timings[index] with { Loss = (float?)loss.AsMeasure() };
        }

        return context.KeepTimings(timings);
    }
}

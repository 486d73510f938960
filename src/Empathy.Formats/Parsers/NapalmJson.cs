using System.Globalization;
using System.Text.Json;

namespace Empathy.Formats;

/// <summary>
/// What NAPALM's traceroute() returns: hops and their probes, each keyed by its number. Salt and Nornir key several results by device.
/// </summary>
internal sealed class NapalmJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) =>
        IsResult(record) || (record.GetPropertyCount() > 1 && Fields(record).All(IsKeyedResult) && Fields(record).Any(HasHops));

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        if (IsResult(record))
        {
            return ReadResult(record, new RunBuilder(context.Interner, context.Line), context);
        }

        // A script that traces several targets keys its results by those.
        var areTargets = Fields(record).Any(field => Probes(Unwrap(field.Value)).Any(probe => IsFrom(probe, field.Name)));
        foreach (var field in Fields(record))
        {
            var run = new RunBuilder(context.Interner, context.Line)
            {
                Source = areTargets ? null : field.Name,
                Destination = areTargets ? field.Name : null,
            };
            if (ReadResult(Unwrap(field.Value), run, context) is { } refusal)
            {
                context.Refuse(refusal);
            }
        }

        return null;
    }

    private static JsonProperty[] Fields(JsonElement value) => value.ValueKind == JsonValueKind.Object ? [.. value.EnumerateObject()] : [];

    private static bool IsResult(JsonElement value) => Fields(value.Field("success")).Any(hop => hop.Value.Has("probes"));

    private static JsonElement Unwrap(JsonElement value) => value.Has("out") ? value.Field("out") : value;

    private static bool HasHops(JsonProperty field) => IsResult(Unwrap(field.Value));

    private static bool IsKeyedResult(JsonProperty field) => HasHops(field) || Unwrap(field.Value).Has("error");

    private static IEnumerable<JsonElement> Probes(JsonElement result) =>
        Fields(result.Field("success")).SelectMany(hop => Fields(hop.Value.Field("probes"))).Select(probe => probe.Value);

    private static bool IsFrom(JsonElement probe, string host) =>
        probe.Field("ip_address").AsText() == host || probe.Field("host_name").AsText() == host;

    private static Refusal? ReadResult(JsonElement result, RunBuilder run, RecordContext context)
    {
        if (result.Field("error").AsText() is { } error)
        {
            return context.AddFailed(run, error);
        }

        foreach (var hop in Fields(result.Field("success")))
        {
            if (!int.TryParse(hop.Name, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
            {
                return Refusal.Invalid($"a key of \"success\" must be a hop's number, not {Refusal.Quote(hop.Name)}");
            }

            foreach (var probe in Fields(hop.Value.Field("probes")).Select(probe => probe.Value).DefaultIfEmpty())
            {
                // A lost probe has "*" for its host, and the timeout for its time.
                var name = probe.Field("host_name").AsName();
                run.AddProbe(number, probe.Field("ip_address").AsName() ?? name, probe.Field("rtt").AsMeasure(), name);
            }
        }

        return context.Add(run);
    }
}

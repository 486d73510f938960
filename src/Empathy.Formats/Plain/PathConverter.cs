using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>A path in JSON, as in the plain format: a list whose hops are an address, null for silence, or a list of addresses.</summary>
internal sealed class PathConverter : JsonConverter<TracePath>
{
    /// <inheritdoc />
    public override TracePath Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var list = JsonElement.ParseValue(ref reader);
        using var interner = Interner.Rent();
        return list.ValueKind != JsonValueKind.Array ? throw new JsonException("A path must be a list of hops.")
            : PlainFormat.ReadPath(list, interner, out var path) is { } refusal ? throw new JsonException(refusal.Detail)
            : path;
    }

    /// <inheritdoc />
    public override void Write(Utf8JsonWriter writer, TracePath value, JsonSerializerOptions options) => WriteHops(writer, value);

    internal static void WriteHops(Utf8JsonWriter json, TracePath path)
    {
        json.WriteStartArray();
        foreach (var hop in path.Hops)
        {
            if (hop.Count <= 1)
            {
                json.WriteStringValue(hop.Address?.Text);
                continue;
            }

            json.WriteStartArray();
            for (var i = 0; i < hop.Count; i++)
            {
                json.WriteStringValue(hop[i].Text);
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}

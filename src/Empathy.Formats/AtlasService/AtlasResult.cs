using System.Text.Json;

namespace Empathy.Formats;

/// <summary>One result as Atlas sent it, on one line, with what identifies it.</summary>
internal sealed record AtlasResult(long Measurement, long Probe, long Timestamp, byte[] Json)
{
    /// <summary>Real results stay under a tenth of this.</summary>
    public const int MaxLength = 1 << 20;

    /// <summary>Null unless the text is a JSON object with msm_id, prb_id and timestamp.</summary>
    public static AtlasResult? Parse(ReadOnlyMemory<byte> json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            return From(document.RootElement);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public static AtlasResult? From(JsonElement result)
    {
        if (result.ValueKind != JsonValueKind.Object
            || Number(result, "msm_id") is not { } measurement
            || Number(result, "prb_id") is not { } probe
            || Number(result, "timestamp") is not { } timestamp)
        {
            return null;
        }

        // In valid JSON a line break can only be white space.
        var json = System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(result).ToArray();
        json.AsSpan().Replace((byte)'\n', (byte)' ');
        json.AsSpan().Replace((byte)'\r', (byte)' ');
        return new AtlasResult(measurement, probe, timestamp, json);
    }

    private static long? Number(JsonElement result, string name) =>
        result.TryGetProperty(name, out var value) && value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out var number)
            ? number
            : null;
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Simulation;

/// <summary>
/// Reads and writes truth files, and reads the reports to score. Bad input throws a <see cref="FormatException"/> that says where and why.
/// </summary>
internal static class ScoringFiles
{
    private static readonly JsonSerializerOptions WithoutNulls = new() { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <summary>Writes a JSON list, one failure a line.</summary>
    public static void WriteTruth(Stream output, IEnumerable<Failure> truth)
    {
        var separator = "\n"u8.ToArray();
        output.Write("["u8);
        foreach (var failure in truth)
        {
            output.Write(separator);
            separator = ",\n"u8.ToArray();
            var entry = new
            {
                time = (failure.Time - DateTime.UnixEpoch).TotalSeconds,
                end = (failure.End - DateTime.UnixEpoch)?.TotalSeconds,
                gradual = failure.IsGradual ? true : (bool?)null,
                kind = failure.Kind.ToString().ToLowerInvariant(),
                type = failure.Type.ToString().ToLowerInvariant(),
                element = failure.Element,
                impact = failure.Impact,
                meshPairs = failure.MeshPairs,
                addresses = failure.Addresses.Select(address => address.Text),
                scope = failure.Scope.Select(pair => new { source = pair.Source, destination = pair.Destination }),
            };
            JsonSerializer.Serialize(output, entry, WithoutNulls);
        }

        output.Write("\n]\n"u8);
    }

    public static List<Failure> ReadTruth(Stream input) => Read(input, "failure", item => new Failure(
        Field(item, "time", Time),
        Enum.TryParse<EventType>(Optional(item, "type"), ignoreCase: true, out var type) ? type : EventType.Unknown,
        Optional(item, "element"),
        Field(item, "impact", impact => impact.GetInt32()),
        Field(item, "addresses", Addresses),
        Field(item, "scope", Scope))
    {
        Kind = Kind(item),
        End = Optional(item, "end") is null ? null : Field(item, "end", Time),
        IsGradual = Optional(item, "gradual") is not null && Field(item, "gradual", gradual => gradual.GetBoolean()),
        MeshPairs = Optional(item, "meshPairs") is null ? null : Field(item, "meshPairs", pairs => pairs.GetInt32()),
    });

    /// <summary>Reads events or incidents, as a JSON list or as JSON Lines.</summary>
    public static List<Claim> ReadReports(Stream input) => Read(input, "report", item => new Claim(
        new Window(Field(item, "start", Time), Field(item, "end", Time)),
        Field(item, "addresses", Addresses),
        Field(item, "scope", Scope),
        Kind(item)));

    private static List<T> Read<T>(Stream input, string noun, Func<JsonElement, T> read)
    {
        using var text = new StreamReader(input, leaveOpen: true);
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text.ReadToEnd()), new JsonReaderOptions { AllowMultipleValues = true });
        var items = new List<T>();
        try
        {
            while (reader.Read())
            {
                if (reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray))
                {
                    using var item = JsonDocument.ParseValue(ref reader);
                    items.Add(item.RootElement.ValueKind == JsonValueKind.Object
                        ? read(item.RootElement)
                        : throw new FormatException("not an object"));
                }
            }
        }
        catch (JsonException error)
        {
            throw new FormatException($"line {error.LineNumber + 1}: not valid JSON", error);
        }
        catch (FormatException error)
        {
            throw new FormatException($"{noun} {items.Count + 1}: {error.Message}", error);
        }

        return items;
    }

    private static T Field<T>(JsonElement item, string name, Func<JsonElement, T> read)
    {
        var value = item.TryGetProperty(name, out var found) ? found : throw new FormatException($"\"{name}\" is missing");
        try
        {
            return read(value);
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException or ArgumentException or KeyNotFoundException)
        {
            throw new FormatException($"\"{name}\" is not valid", error);
        }
    }

    private static string? Optional(JsonElement item, string name) =>
        item.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value.ToString() : null;

    private static FailureKind Kind(JsonElement item) => Optional(item, "kind") switch
    {
        "slowdown" => FailureKind.Slowdown,
        "loss" => FailureKind.Loss,
        "outage" => FailureKind.Outage,
        "silence" => FailureKind.Silence,
        _ => FailureKind.Routing,
    };

    private static DateTime Time(JsonElement time) => time.ValueKind == JsonValueKind.Number
        ? DateTime.UnixEpoch.AddSeconds(time.GetDouble())
        : DateTimeOffset.Parse(time.GetString()!, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal).UtcDateTime;

    private static Address[] Addresses(JsonElement list) =>
        [.. list.EnumerateArray().Select(address => Address.Parse(address.GetString()!))];

    private static Pair[] Scope(JsonElement list) =>
        [.. list.EnumerateArray()
            .Select(pair => new Pair(Optional(pair, "source")!, Optional(pair, "destination")!, Optional(pair, "series"))
                .WithTargetName(Optional(pair, "target")))];
}

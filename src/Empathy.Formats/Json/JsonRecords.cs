using System.Text.Json;

namespace Empathy.Formats;

/// <summary>The general reader of one JSON record, in any of the formats.</summary>
internal static class JsonRecords
{
    // The first that recognises a record reads it.
    private static readonly IJsonFormat[] Formats = [new PlainFormat(), new AtlasFormat()];

    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true };

    /// <summary>Parses the value at the start of the text. Null, with no fault, means that the text ends before the value does.</summary>
    public static JsonDocument? Parse(ReadOnlySpan<byte> text, out int length, out JsonException? fault)
    {
        (length, fault) = (0, null);
        try
        {
            var reader = new Utf8JsonReader(text, isFinalBlock: false, new JsonReaderState(Lenient));
            var complete = JsonDocument.TryParseValue(ref reader, out var document);
            length = (int)reader.BytesConsumed;
            return complete ? document : null;
        }
        catch (JsonException e)
        {
            fault = e;
            return null;
        }
    }

    /// <summary>True when a whole record of a known format stands at the start of the text.</summary>
    public static bool StartsWithRecord(ReadOnlySpan<byte> text)
    {
        // Most braces that are tried stand in damaged text, where an exception for each would be slow.
        if (text[1..].TrimStart(" \t\r\n"u8) is not [(byte)'"', ..])
        {
            return false;
        }

        using var document = Parse(text, out _, out _);
        try
        {
            return document is not null && FormatOf(document.RootElement) is not null;
        }
        catch (InvalidOperationException)
        {
            return false;
        }
    }

    public static Refusal? Read(JsonElement record, RecordContext context)
    {
        try
        {
            return FormatOf(record) is { } format
                ? format.Read(record, context)
                : new Refusal(SkipReason.Unknown, "JSON, but not a traceroute in any known format");
        }
        catch (InvalidOperationException)
        {
            // How JsonElement refuses a string that it cannot decode.
            return new Refusal(SkipReason.Malformed, "a string is not valid UTF-8");
        }
    }

    private static IJsonFormat? FormatOf(JsonElement record) =>
        record.ValueKind == JsonValueKind.Object ? Array.Find(Formats, format => format.Recognizes(record)) : null;
}

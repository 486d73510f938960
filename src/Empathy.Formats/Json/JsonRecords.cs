using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Unicode;

namespace Empathy.Formats;

/// <summary>The general reader of one JSON record, in any of the formats.</summary>
internal static class JsonRecords
{
    /// <summary>How many levels of wrapper objects and arrays are searched for records.</summary>
    public const int MaxWrapping = 4;

    // The first format that recognises a record reads it.
    private static readonly IJsonFormat[] Formats =
    [
        new PlainFormat(), new AtlasFormat(), new ScamperJson(), new MtrJson(),
        new GlobalpingJson(), new EsmondJson(), new PSchedulerJson(), new TrippyJson(), new JcJson(), new NapalmJson(),
        new BackupLineFormat(),
    ];

    private static readonly Refusal Unknown = new(SkipReason.Unknown, "JSON, but not a traceroute in any known format");
    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true };

    /// <summary>
    /// Parses the value at the start of the text. A null result with a null <paramref name="fault"/> means that the
    /// text ends inside the value.
    /// </summary>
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
        // A cheap test first. Most of the braces tried here are in damaged text, where an exception for each would be slow.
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
        // Check the encoding first, so that a record with several results never fails half way through.
        var bytes = JsonMarshal.GetRawUtf8Value(record);
        if (!Utf8.IsValid(bytes))
        {
            context.HasLegacyText = true;
            using var again = Parse(JsonRepairs.ToUtf8(bytes), out _, out _);
            return Read(again!.RootElement, context);
        }

        try
        {
            return FormatOf(record) is { } format ? format.Read(record, context)
                : ReadWrapped(record, context, MaxWrapping) ? null
                : Unknown;
        }
        catch (InvalidOperationException)
        {
            // JsonElement throws this for an escape that is half of a surrogate pair.
            return new Refusal(SkipReason.Malformed, "a string is not valid Unicode");
        }
    }

    /// <summary>
    /// Reads the records inside a wrapper, such as {"results":[...]} or a message of the Atlas stream. Returns false if there are none.
    /// </summary>
    private static bool ReadWrapped(JsonElement value, RecordContext context, int depth)
    {
        var (found, unknown) = (false, 0);
        foreach (var part in value.ValueKind == JsonValueKind.Object ? value.EnumerateObject().Select(field => field.Value) : value.Items())
        {
            var format = FormatOf(part);
            if (format?.Read(part, context) is { } refusal)
            {
                context.Refuse(refusal);
            }

            var isRead = format is not null || (depth > 1 && ReadWrapped(part, context, depth - 1));
            found |= isRead;
            unknown += !isRead && (value.ValueKind, part.ValueKind) is (JsonValueKind.Array, JsonValueKind.Object) ? 1 : 0;
        }

        for (; found && unknown > 0; unknown--)
        {
            context.Refuse(Unknown);
        }

        return found;
    }

    private static IJsonFormat? FormatOf(JsonElement record) =>
        record.ValueKind == JsonValueKind.Object ? Array.Find(Formats, format => format.Recognizes(record)) : null;
}

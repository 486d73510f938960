using System.Text.Json;

namespace Empathy.Formats;

/// <summary>One kind of JSON record. Register it in <see cref="JsonRecords"/>.</summary>
internal interface IJsonFormat
{
    /// <summary>Must be false for the objects nested inside any format's records: it is also how a record's start is found after damage.</summary>
    bool Recognizes(JsonElement record);

    /// <summary>Adds the record's traceroutes to the context, or says why there are none.</summary>
    Refusal? Read(JsonElement record, RecordContext context);
}

/// <summary>A fast reader for the ordinary records of one format. See <see cref="JsonCursor"/>.</summary>
internal unsafe interface IJsonScanner
{
    /// <summary>Returns the position after the record, or null to leave it to the format's general reader.</summary>
    byte* Scan(byte* p, out Traceroute traceroute);
}

/// <summary>What a format needs to read a record, and where it puts the result.</summary>
internal sealed record RecordContext(string Input, ReadOptions Options, Interner Interner, List<Traceroute> Traceroutes);

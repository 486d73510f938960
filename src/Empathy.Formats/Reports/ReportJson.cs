using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>Reads and writes the documents as the command line and the HTTP API do.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters = [typeof(OpenEnumConverter)])]
[JsonSerializable(typeof(EventDocument))]
[JsonSerializable(typeof(IncidentDocument))]
[JsonSerializable(typeof(MomentDocument))]
[JsonSerializable(typeof(ShiftDocument))]
[JsonSerializable(typeof(MuteDocument))]
internal sealed partial class ReportJson : JsonSerializerContext
{
    /// <summary>An enum value as JSON spells it.</summary>
    internal static string Name<T>(T value)
        where T : struct, Enum => OpenEnumConverter<T>.NameOf(value);
}

using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>A JSON object to which later releases may add fields.</summary>
public abstract record OpenDocument
{
    /// <summary>The fields that were read and that this release does not know. They are written again, after the others.</summary>
    [JsonExtensionData, JsonInclude]
    public IDictionary<string, JsonElement>? OtherFields { get; internal set; }
}

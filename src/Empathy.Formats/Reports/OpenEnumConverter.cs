using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>Gives every enum an <see cref="OpenEnumConverter{T}"/>.</summary>
internal sealed class OpenEnumConverter : JsonConverterFactory
{
    public override bool CanConvert(Type typeToConvert) => typeToConvert.IsEnum;

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(OpenEnumConverter<>).MakeGenericType(typeToConvert))!;
}

/// <summary>
/// Reads and writes an enum by name, including the names that a later release has added. Such a name is read as a value of its own, which
/// equals no member and is written as that name again.
/// </summary>
internal sealed class OpenEnumConverter<T> : JsonConverter<T>
    where T : struct, Enum
{
    /// <summary>The value of the first unknown name. It is above every member, and leaves room for the others in a byte.</summary>
    private const int FirstUnknown = 128;

    // Unknown names are kept for the life of the process, so there are limits. A name beyond them is read as "unknown".
    private const int MaxUnknownNames = 128;
    private const int MaxNameLength = 64;

    private static readonly List<string> UnknownNames = ["unknown"];
    private static readonly Dictionary<string, T> Members = Enum.GetValues<T>().ToDictionary(NameOf, StringComparer.OrdinalIgnoreCase);

    /// <summary>A value as JSON spells it.</summary>
    public static string NameOf(T value)
    {
        lock (UnknownNames)
        {
            var index = Convert.ToInt32(value, CultureInfo.InvariantCulture) - FirstUnknown;
            return UnknownNames.ElementAtOrDefault(index) ?? JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
        }
    }

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var name = reader.GetString() ?? throw new JsonException();
        return Members.TryGetValue(name, out var member) ? member : (T)Enum.ToObject(typeof(T), FirstUnknown + IndexOfUnknown(name));
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WriteStringValue(NameOf(value));

    private static int IndexOfUnknown(string name)
    {
        lock (UnknownNames)
        {
            if (!UnknownNames.Contains(name) && UnknownNames.Count < MaxUnknownNames && name.Length <= MaxNameLength)
            {
                UnknownNames.Add(name);
            }

            return Math.Max(0, UnknownNames.IndexOf(name));
        }
    }
}

namespace Empathy.Formats;

/// <summary>The ways in which compressed data can fail, in the user's words.</summary>
internal static class PackedData
{
    public static InvalidDataException CutOff(string method) => new($"the {method} data is cut off");

    public static InvalidDataException Damaged(string method) => new($"the {method} data is damaged");

    public static InvalidDataException Trailing(string method) => new($"something else follows the end of the {method} data");
}

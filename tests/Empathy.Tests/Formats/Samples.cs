namespace Empathy.Tests.FileFormats;

/// <summary>One and the same traceroute, in every format.</summary>
internal static class Samples
{
    public const string Path = "192.0.2.1 * 198.51.100.1 203.0.113.9";
    public const string WartsName = "trace.warts";

    private static readonly string Folder = System.IO.Path.Combine(TestData.Repository, "tests/Empathy.Tests/Formats/Fixtures");

    public static string[] TextNames { get; } =
        [.. new DirectoryInfo(Folder).GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];

    public static string[] Names { get; } = [.. TextNames, WartsName];

    public static string Text(string name) => File.ReadAllText(System.IO.Path.Combine(Folder, name));

    public static byte[] Bytes(string name) =>
        name == WartsName
            ? [.. Warts.List(), .. Warts.Trace("1=192.0.2.1 1=192.0.2.1 3=198.51.100.1 4=203.0.113.9")]
            : File.ReadAllBytes(System.IO.Path.Combine(Folder, name));
}

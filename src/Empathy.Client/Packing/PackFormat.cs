namespace Empathy.Client;

/// <summary>The versions of the binary format that stored documents and grain messages share.</summary>
internal static class PackFormat
{
    /// <summary>The oldest version of a document that is read.</summary>
    public const byte First = 1;

    /// <summary>
    /// The version that is written. Raise it when a released form changes, and keep the code that reads the old documents.
    /// Version 2 changes the clock's document and the partitions' checkpoints, gives every journal a manifest from the start,
    /// has <see cref="PackReader.Additions"/> and <see cref="IPv4Tag"/>, and is compressed with zstd in place of zlib.
    /// Version 3 has the sets of aliases and balancers in the label, target names and the fields of harm, and marks the method's state with its version.
    /// </summary>
    public const byte Latest = 3;

    /// <summary>Marks an address that is written as four bytes. It is the tag for null, which an address never is.</summary>
    public const byte IPv4Tag = 0;

    public static bool CanRead(int version) => version is >= First and <= Latest;
}

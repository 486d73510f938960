namespace Empathy.Client;

/// <summary>The versions of the binary format that stored documents and grain messages share.</summary>
internal static class PackFormat
{
    /// <summary>The oldest version that is read.</summary>
    public const byte First = 1;

    /// <summary>
    /// The version in which documents are written. Raise it when a released form changes, and keep the code that reads the old one.
    /// Version 2 changes the clock's document and the partitions' checkpoints, gives every journal a manifest from the start,
    /// has <see cref="PackWriter.Additions"/> and <see cref="IPv4Tag"/>, and is compressed with zstd in place of zlib.
    /// </summary>
    public const byte Latest = 2;

    /// <summary>
    /// The version in which messages are written. Clients of release 0.1.0 read every message as version 1, so newer fields are sent
    /// separately, in <see cref="PackWriter.Additions"/>.
    /// </summary>
    public const byte OfMessages = 1;

    /// <summary>Marks an address that is written as four bytes. It is the tag for null, which an address never is.</summary>
    public const byte IPv4Tag = 0;

    public static bool CanRead(int version) => version is >= First and <= Latest;
}

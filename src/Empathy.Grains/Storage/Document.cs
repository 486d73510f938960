using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.IO.Compression;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Empathy.Grains;

/// <summary>
/// The stored form of everything: "EMP", the format version, the length of the packed values, and those values compressed. The compression
/// has a checksum. It is zlib in version 1, and zstd from version 2 on.
/// </summary>
internal sealed class Document
{
    private const int VersionOffset = 3;
    private const int LengthOffset = 4;
    private const int HeaderLength = 8;

    /// <summary>Deflate compresses by at most about 1,000 to 1, so a larger length means that the header is damaged.</summary>
    private const long HighestZlibRatio = 1100;

    private static readonly ConcurrentQueue<Compressor> IdleCompressors = [];

    public byte[] Bytes { get; init; } = [];

    /// <summary>Valid once it has been packed or opened.</summary>
    public int Version => Bytes[VersionOffset];

    private static ReadOnlySpan<byte> Magic => "EMP"u8;

    public static Document Pack(Action<PackWriter> write)
    {
        using var writer = new PackWriter { IsDocument = true };
        write(writer);

        var buffer = ByteBuffers.ForPacking.Rent(HeaderLength + Compressor.GetCompressBound(writer.Written.Length));
        Magic.CopyTo(buffer);
        buffer[VersionOffset] = PackFormat.Latest;
        BinaryPrimitives.WriteInt32LittleEndian(buffer.AsSpan(LengthOffset), writer.Written.Length);
        var compressedLength = Compress(writer.Written, buffer.AsSpan(HeaderLength));

        var document = new Document { Bytes = buffer[..(HeaderLength + compressedLength)] };
        ByteBuffers.ForPacking.Return(buffer);
        return document;
    }

    public PackReader Open(string name)
    {
        if (Bytes.Length < HeaderLength || !Bytes.AsSpan().StartsWith(Magic))
        {
            throw StoreException.Damaged(name);
        }

        var version = Bytes[VersionOffset];
        if (!PackFormat.CanRead(version))
        {
            throw new StoreException(
                $"The stored document '{name}' has format version {version}, and this release reads versions {PackFormat.First} "
                + $"to {PackFormat.Latest}. Run the release that wrote it.");
        }

        try
        {
            var length = BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(LengthOffset));
            var unpacked = version == PackFormat.First ? DecompressZlib(length) : DecompressZstd(length);
            return new PackReader(unpacked ?? throw StoreException.Damaged(name), version);
        }
        catch (Exception e) when (e is InvalidDataException or EndOfStreamException or ZstdException)
        {
            throw StoreException.Damaged(name);
        }
    }

    private static int Compress(ReadOnlySpan<byte> values, Span<byte> output)
    {
        if (!IdleCompressors.TryDequeue(out var compressor))
        {
            compressor = new Compressor(level: 1);
            compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
        }

        var length = compressor.Wrap(values, output);
        IdleCompressors.Enqueue(compressor);
        return length;
    }

    /// <summary>Null if the values do not have the given length.</summary>
    private byte[]? DecompressZstd(int length)
    {
        var frame = Bytes.AsSpan(HeaderLength);
        if (length < 0 || Decompressor.GetDecompressedSize(frame) != (ulong)length)
        {
            return null;
        }

        using var decompressor = new Decompressor();
        var unpacked = GC.AllocateUninitializedArray<byte>(length);
        return decompressor.Unwrap(frame, unpacked) == length ? unpacked : null;
    }

    /// <inheritdoc cref="DecompressZstd"/>
    private byte[]? DecompressZlib(int length)
    {
        if (length < 0 || length > Math.Min(Array.MaxLength, Bytes.Length * HighestZlibRatio))
        {
            return null;
        }

        var unpacked = new byte[length];
        using var zlib = new ZLibStream(new MemoryStream(Bytes, HeaderLength, Bytes.Length - HeaderLength), CompressionMode.Decompress);
        zlib.ReadExactly(unpacked);
        return zlib.ReadByte() < 0 ? unpacked : null;
    }
}

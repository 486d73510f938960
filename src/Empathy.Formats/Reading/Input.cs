using System.IO.Compression;
using System.Text;

namespace Empathy.Formats;

/// <summary>An input with its compression undone and its text in UTF-8. The one place where bytes are decoded.</summary>
internal sealed class Input : IDisposable
{
    private const int MaxLayers = 4;

    private readonly List<PeekStream> _layers = [];
    private readonly List<Stream> _decoders = [];

    private Input(string name, ReadOptions options) => (Name, Options) = (name, options);

    public string Name { get; }

    public ReadOptions Options { get; }

    /// <summary>The decoded content. It ends early at a fault; <see cref="ThrowIfBroken"/> tells.</summary>
    public Stream Content => _layers[^1];

    public ReadOnlySpan<byte> Head => _layers[^1].Head;

    public static Input Open(Stream stream, string name, ReadOptions options)
    {
        var input = new Input(name, options);
        input._layers.Add(new PeekStream(stream, options.MaxUnpackedBytes));
        while (input._layers.Count <= MaxLayers && Decoder(input._layers[^1]) is { } decoder)
        {
            input._decoders.Add(decoder);
            input._layers.Add(new PeekStream(decoder, options.MaxUnpackedBytes));
        }

        return input;
    }

    public void ThrowIfBroken()
    {
        if (_layers.Exists(layer => layer.IsOverLimit))
        {
            throw new InputException(InputFault.TooLarge, $"{Name}: unpacks to more than {Options.MaxUnpackedBytes:N0} bytes");
        }

        if (_layers.Find(layer => layer.Fault is not null)?.Fault is { } fault)
        {
            var cause = fault is InvalidDataException ? "the compressed data is cut off or damaged" : fault.Message;
            throw new InputException(InputFault.Broken, $"{Name}: could not be read to its end: {cause}", fault);
        }
    }

    public void Dispose() => _decoders.ForEach(decoder => decoder.Dispose());

    private static Stream? Decoder(PeekStream stream)
    {
        switch (stream.Head)
        {
            case [0x1F, 0x8B, ..]:
                return new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true);
            case [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]:
                var encoding = stream.Head[0] == 0xFF ? Encoding.Unicode : Encoding.BigEndianUnicode;
                stream.Skip(2);
                return Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8, leaveOpen: true);
            case [0xEF, 0xBB, 0xBF, ..]:
                stream.Skip(3);
                return null;
            default:
                return null;
        }
    }
}

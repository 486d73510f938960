using Microsoft.Win32.SafeHandles;

namespace Empathy.Cluster.Benchmarks;

/// <summary>Keeps request bodies in a temporary file, so that a large input leaves the machine's memory to the server.</summary>
internal sealed class BodyFile : IDisposable
{
    private readonly SafeFileHandle _file = File.OpenHandle(
        Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, options: FileOptions.DeleteOnClose);

    private long _length;

    public int LongestBody { get; private set; }

    public Extent Append(byte[] body)
    {
        var extent = new Extent(_length, body.Length);
        RandomAccess.Write(_file, body, _length);
        _length += body.Length;
        LongestBody = Math.Max(LongestBody, body.Length);
        return extent;
    }

    /// <summary>Reads a body into the start of the buffer, and returns that part.</summary>
    public Memory<byte> Read(Extent extent, byte[] buffer)
    {
        var body = buffer.AsMemory(0, extent.Length);
        var length = RandomAccess.Read(_file, body.Span, extent.Offset);
        return length == extent.Length ? body : throw new EndOfStreamException($"Read {length} of {extent.Length} bytes.");
    }

    public void Dispose() => _file.Dispose();

    public readonly record struct Extent(long Offset, int Length);
}

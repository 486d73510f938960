using System.Buffers;

namespace Empathy.Core;

/// <summary>
/// Pools for buffers that can be large. The shared pool keeps one of each size for each thread. That can be 8 MB a thread, and it
/// becomes garbage when the thread ends, as that of each upload does.
/// </summary>
internal static class ByteBuffers
{
    /// <summary>For messages and documents. A thread needs two at a time.</summary>
    public static ArrayPool<byte> ForPacking { get; } = ArrayPool<byte>.Create(8 << 20, maxArraysPerBucket: 2 * Environment.ProcessorCount);

    /// <summary>For pieces of input, which also wait in queues.</summary>
    public static ArrayPool<byte> ForReading { get; } = ArrayPool<byte>.Create(1 << 20, maxArraysPerBucket: 8 * Environment.ProcessorCount);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Empathy.Core;

/// <summary>
/// Asks the processor to load memory that will be read soon. A round of a large mesh touches each pair and address once, so most reads miss
/// the cache. Asked for together, they wait side by side instead of one after the other. These are only hints: they change no result, and do
/// nothing on processors other than x86.
/// </summary>
internal static unsafe class Prefetch
{
    private const int CacheLineBytes = 64;

    /// <summary>Loads a field or an item of an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Item<T>(ref readonly T item)
    {
        // The garbage collector may move the item meanwhile. That is harmless, because a prefetch never faults.
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(in item));
        }
    }

    /// <summary>Loads the start of an object, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Object(object? value) => Item(in Unsafe.AsRef<byte>((void*)Unsafe.As<object?, nint>(ref value)));

    /// <summary>Loads all items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Items<T>(ReadOnlySpan<T> items)
    {
        var itemsPerLine = Math.Max(1, CacheLineBytes / Unsafe.SizeOf<T>());
        for (var index = 0; index < items.Length; index += itemsPerLine)
        {
            Item(in items[index]);
        }

        End(items);
    }

    /// <summary>Loads the place at which the next item will be appended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void End<T>(ReadOnlySpan<T> items) => Item(in Unsafe.Add(ref MemoryMarshal.GetReference(items), items.Length));
}

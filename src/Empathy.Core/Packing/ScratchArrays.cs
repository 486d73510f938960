using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// Lends arrays for the length of one operation. Large ones are needed while addresses are built from all their moves. They have pools of
/// their own, which can be emptied afterwards. The shared pool would hold on to hundreds of megabytes.
/// </summary>
internal static class ScratchArrays
{
    private const int LargestSharedBytes = 1 << 17;
    private const int LongestPooled = 1 << 26;
    private const int LargeArraysPerSize = 8;

    private static readonly ConcurrentDictionary<Type, object> LargePools = [];

    /// <summary>An array of at least this length, with any contents.</summary>
    public static T[] Rent<T>(int length) where T : unmanaged => PoolFor<T>(length).Rent(length);

    public static void Return<T>(T[] array) where T : unmanaged => PoolFor<T>(array.Length).Return(array);

    /// <summary>Lets go of the large arrays that are not in use.</summary>
    public static void ForgetLarge() => LargePools.Clear();

    private static ArrayPool<T> PoolFor<T>(int length)
    {
        // The bound is a power of two, because the pools round lengths up to those.
        var longestShared = 1 << int.Log2(LargestSharedBytes / Unsafe.SizeOf<T>());
        return length <= longestShared
            ? ArrayPool<T>.Shared
            : (ArrayPool<T>)LargePools.GetOrAdd(typeof(T), _ => ArrayPool<T>.Create(LongestPooled, LargeArraysPerSize));
    }
}

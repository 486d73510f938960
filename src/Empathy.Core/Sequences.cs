using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>Small operations on lists that the phases share.</summary>
internal static class Sequences
{
    /// <summary>
    /// Binary search for the first item that passes the test. All later items must pass too. Returns the count if none does.
    /// </summary>
    public static int FirstWhere<T>(this IReadOnlyList<T> sorted, Func<T, bool> test)
    {
        int low = 0, high = sorted.Count;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            (low, high) = test(sorted[middle]) ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    /// <summary>The lower median of the items' values. The span must not be empty.</summary>
    public static long Median<T>(this ReadOnlySpan<T> items, Func<T, long> value)
    {
        var values = Keys(items, value);
        Array.Sort(values);
        return values[(values.Length - 1) / 2];
    }

    /// <summary>
    /// Returns a copy sorted by key, and the sorted keys. It sorts keys and indexes, which is several times faster than moving the items.
    /// </summary>
    public static (T[] Items, long[] Keys) SortedBy<T>(this ReadOnlySpan<T> items, Func<T, long> key)
    {
        var keys = Keys(items, key);
        var ordered = 1;
        while (ordered < keys.Length && keys[ordered - 1] <= keys[ordered])
        {
            ordered++;
        }

        if (ordered >= keys.Length)
        {
            return (items.ToArray(), keys);
        }

        var order = Enumerable.Range(0, keys.Length).ToArray();
        Array.Sort(keys, order);
        var sorted = new T[keys.Length];
        for (var i = 0; i < sorted.Length; i++)
        {
            sorted[i] = items[order[i]];
        }

        return (sorted, keys);
    }

    /// <summary>
    /// Maps on all cores and keeps the order. It avoids PLINQ, whose JIT compilation takes a tenth of the run time on a small input.
    /// </summary>
    public static TResult[] MapInParallel<T, TResult>(this IEnumerable<T> source, Func<T, TResult> map)
    {
        var items = source.ToArray();
        var results = new TResult[items.Length];
        Parallel.For(0, items.Length, i => results[i] = map(items[i]));
        return results;
    }

    public static TValue GetOrNew<TKey, TValue>(this Dictionary<TKey, TValue> map, TKey key)
        where TKey : notnull
        where TValue : class, new() => CollectionsMarshal.GetValueRefOrAddDefault(map, key, out _) ??= new TValue();

    /// <summary>Like <see cref="List{T}.Contains"/>, without the cost of its generic comparer, which dominates in a list of a few.</summary>
    public static bool Has(this List<Address> addresses, Address wanted)
    {
        foreach (var address in CollectionsMarshal.AsSpan(addresses))
        {
            if (address.Equals(wanted))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Empties a list that is used again and again. It keeps its array, unless a burst has made that large.</summary>
    public static void ClearAndShrink<T>(this List<T> list)
    {
        const int MostKept = 4096;
        list.Clear();
        list.Capacity = Math.Min(list.Capacity, MostKept);
    }

    public static T Min<T>(T one, T other)
        where T : IComparable<T> => one.CompareTo(other) <= 0 ? one : other;

    public static T Max<T>(T one, T other)
        where T : IComparable<T> => one.CompareTo(other) >= 0 ? one : other;

    private static long[] Keys<T>(ReadOnlySpan<T> items, Func<T, long> key)
    {
        var keys = new long[items.Length];
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = key(items[i]);
        }

        return keys;
    }
}

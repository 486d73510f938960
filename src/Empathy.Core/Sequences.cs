using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>Small operations on lists that the phases share.</summary>
internal static class Sequences
{
    /// <summary>The first index whose item passes the test, in a list where all items after it pass too.</summary>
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

    /// <summary>The lower median, or null for no values.</summary>
    public static T? Median<T>(this IEnumerable<T> values)
        where T : struct
    {
        var sorted = values.ToArray();
        Array.Sort(sorted);
        return sorted.Length == 0 ? null : sorted[(sorted.Length - 1) / 2];
    }

    public static TValue GetOrNew<TKey, TValue>(this Dictionary<TKey, TValue> map, TKey key)
        where TKey : notnull
        where TValue : class, new() => CollectionsMarshal.GetValueRefOrAddDefault(map, key, out _) ??= new TValue();

    public static T Min<T>(T one, T other)
        where T : IComparable<T> => one.CompareTo(other) <= 0 ? one : other;

    public static T Max<T>(T one, T other)
        where T : IComparable<T> => one.CompareTo(other) >= 0 ? one : other;
}

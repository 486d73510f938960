using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>
/// Sorts items by time. The times of a mesh's moves are spread fairly evenly, so a bucket sort is several times as fast as
/// <see cref="Array.Sort(Array)"/>. Times that cluster cost no more than one extra pass.
/// </summary>
internal static class TimeSort
{
    /// <summary>Up to this many items are sorted by insertion.</summary>
    private const int FewItems = 24;

    /// <summary>Sorts the ticks, and moves each item with its tick. The order of equal ticks is not defined.</summary>
    public static void Sort<T>(Span<long> ticks, Span<T> items)
        where T : unmanaged
    {
        if (ticks.Length <= FewItems)
        {
            SortByInsertion(ticks, items);
            return;
        }

        var buckets = Buckets.For(ticks);
        var rentedEnds = ScratchArrays.Rent<int>(buckets.Count);
        var bucketEnds = rentedEnds.AsSpan(0, buckets.Count);
        Distribute(ticks, items, buckets, bucketEnds);

        // Once the crowded buckets are sorted, no item is more than a few places from its own.
        var start = 0;
        foreach (var end in bucketEnds)
        {
            if (end - start > FewItems)
            {
                ticks[start..end].Sort(items[start..end]);
            }

            start = end;
        }

        ScratchArrays.Return(rentedEnds);
        SortByInsertion(ticks, items);
    }

    /// <summary>Orders the items by bucket, and fills in the index at which each bucket ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Distribute<T>(Span<long> ticks, Span<T> items, Buckets buckets, Span<int> places)
        where T : unmanaged
    {
        places.Clear();
        foreach (var tick in ticks)
        {
            places[buckets.Of(tick)]++;
        }

        var itemsBefore = 0;
        foreach (ref var place in places)
        {
            var size = place;
            place = itemsBefore;
            itemsBefore += size;
        }

        var unsortedTicks = ScratchArrays.Rent<long>(ticks.Length);
        var unsortedItems = ScratchArrays.Rent<T>(ticks.Length);
        ticks.CopyTo(unsortedTicks);
        items.CopyTo(unsortedItems);
        for (var i = 0; i < ticks.Length; i++)
        {
            var place = places[buckets.Of(unsortedTicks[i])]++;
            ticks[place] = unsortedTicks[i];
            items[place] = unsortedItems[i];
        }

        ScratchArrays.Return(unsortedTicks);
        ScratchArrays.Return(unsortedItems);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByInsertion<T>(Span<long> ticks, Span<T> items)
    {
        for (var next = 1; next < ticks.Length; next++)
        {
            var tick = ticks[next];
            if (ticks[next - 1] <= tick)
            {
                continue;
            }

            var item = items[next];
            var place = next;
            for (; place > 0 && ticks[place - 1] > tick; place--)
            {
                ticks[place] = ticks[place - 1];
                items[place] = items[place - 1];
            }

            ticks[place] = tick;
            items[place] = item;
        }
    }

    /// <summary>Equal spans of time, whose length is a power of two. There are at most twice as many as there are items.</summary>
    private readonly record struct Buckets(long Earliest, int Shift, int Count)
    {
        public static Buckets For(ReadOnlySpan<long> ticks)
        {
            var earliest = long.MaxValue;
            var latest = long.MinValue;
            foreach (var tick in ticks)
            {
                earliest = Math.Min(earliest, tick);
                latest = Math.Max(latest, tick);
            }

            var shift = Math.Max(0, (int)long.Log2(latest - earliest) - int.Log2(ticks.Length));
            return new Buckets(earliest, shift, Count: (int)((latest - earliest) >> shift) + 1);
        }

        public int Of(long tick) => (int)((tick - Earliest) >> Shift);
    }
}

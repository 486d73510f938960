using System.Collections.Immutable;

namespace Empathy.Grains;

/// <summary>The moves that one partition has yet to send, packed by address range in the order in which they were made.</summary>
internal sealed class MoveOutbox(int ranges)
{
    private readonly Waiting[] _byRange = [.. Enumerable.Range(0, ranges).Select(_ => new Waiting())];

    /// <summary>How many transitions and streaks the moves come from.</summary>
    public int Count { get; private set; }

    /// <param name="move">The transition.</param>
    /// <param name="pre">The addresses that it left.</param>
    /// <param name="post">The addresses that it joined.</param>
    /// <param name="isPresent">False if it is taken back.</param>
    /// <param name="toRanges">One flag for each address range: true to send to it. Null sends to all ranges.</param>
    public void Add(in Move move, ImmutableArray<Address> pre, ImmutableArray<Address> post, bool isPresent, bool[]? toRanges)
    {
        Count++;
        Add(pre.AsSpan(), new MoveEdit(move, Side.Pre, isPresent), toRanges);
        Add(post.AsSpan(), new MoveEdit(move, Side.Post, isPresent), toRanges);
    }

    public void Add(long pairId, Streak streak, bool[]? toRanges)
    {
        Count++;
        Add([streak.Address.Address], streak.ToEdit(pairId), toRanges);
    }

    /// <summary>Empties the outbox, and returns one batch for each address range.</summary>
    public MoveBatch[] Take()
    {
        Count = 0;
        return Array.ConvertAll(_byRange, waiting => waiting.Take());
    }

    private void Add(ReadOnlySpan<Address> addresses, in MoveEdit edit, bool[]? toRanges)
    {
        foreach (var address in addresses)
        {
            var range = MoveBatch.RangeOf(address, ranges);
            if (toRanges is null || toRanges[range])
            {
                _byRange[range].Add(address, edit);
            }
        }
    }

    private sealed class Waiting
    {
        private readonly List<Address> _addresses = [];
        private MoveEditLog _edits;

        public void Add(Address address, in MoveEdit edit)
        {
            _addresses.Add(address);
            _edits.Add(edit);
        }

        public MoveBatch Take()
        {
            var batch = new MoveBatch([.. _addresses], _edits.Bytes.ToArray());
            _addresses.ClearAndShrink();
            _edits.Clear(keptBytes: 32_768);
            return batch;
        }
    }
}

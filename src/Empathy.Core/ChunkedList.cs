using System.Runtime.CompilerServices;

namespace Empathy.Core;

/// <summary>A list that grows by blocks. Unlike <see cref="List{T}"/>, it never copies itself and leaves no garbage behind.</summary>
internal sealed class ChunkedList<T>
    where T : struct
{
    private const int BlockBits = 10;
    private const int BlockSize = 1 << BlockBits;

    private T[][] _blocks = [];

    public int Count { get; private set; }

    public ref readonly T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _blocks[index >> BlockBits][index & (BlockSize - 1)];
    }

    public void Add(in T item)
    {
        if (Count % BlockSize == 0)
        {
            AddBlock();
        }

        _blocks[Count >> BlockBits][Count & (BlockSize - 1)] = item;
        Count++;
    }

    private void AddBlock()
    {
        if (Count > int.MaxValue - BlockSize)
        {
            throw new InsufficientMemoryException("A list has reached its greatest length.");
        }

        var block = Count >> BlockBits;
        if (block == _blocks.Length)
        {
            Array.Resize(ref _blocks, (2 * block) + 1);
        }

        _blocks[block] = new T[BlockSize];
    }
}

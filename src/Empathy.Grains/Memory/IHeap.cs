namespace Empathy.Grains;

/// <summary>The managed memory of this process.</summary>
internal interface IHeap
{
    /// <summary>The most that it can hold: the configured heap limit, three quarters of a container's limit, or the machine's memory.</summary>
    long Limit { get; }

    /// <summary>The bytes in use, garbage included. Cheap to read.</summary>
    long Used { get; }

    /// <summary>The part that only a full collection frees, as of the last collection of any kind.</summary>
    OldGeneration Old { get; }

    /// <summary>Lets go of what is only kept for speed. Much of it is soon built again.</summary>
    void DropCaches();

    /// <summary>Collects all garbage and closes the holes. All threads stand still meanwhile.</summary>
    void Compact();

    /// <summary>Collects all garbage, so that <see cref="Used"/> tells what is really needed.</summary>
    Task Collect();
}

/// <param name="Size">Its bytes, with its garbage and its holes.</param>
/// <param name="Holes">The free bytes between its objects.</param>
internal readonly record struct OldGeneration(long Size, long Holes);

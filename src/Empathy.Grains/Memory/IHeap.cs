namespace Empathy.Grains;

/// <summary>The managed memory of this process.</summary>
internal interface IHeap
{
    /// <summary>The most that it can hold: the configured heap limit, three quarters of a container's limit, or the machine's memory.</summary>
    long Limit { get; }

    /// <summary>The bytes in use, garbage included. Cheap to read.</summary>
    long Used { get; }

    /// <summary>The bytes that it takes, with its garbage and the holes between its objects, as of the last collection of any kind.</summary>
    long Size { get; }

    /// <summary>Collects all garbage and closes the holes. All threads stand still meanwhile.</summary>
    void Compact();

    /// <summary>Collects all garbage, so that <see cref="Used"/> tells what is really needed.</summary>
    Task Collect();
}

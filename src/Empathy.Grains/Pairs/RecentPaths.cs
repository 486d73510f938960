namespace Empathy.Grains;

/// <summary>
/// The last few paths that this thread has put into one <see cref="PathDictionary"/> or taken from it. Each traceroute needs the same two
/// or three paths several times, and this saves encoding or decoding them again.
/// </summary>
internal sealed class RecentPaths
{
    private const int Size = 8;

    [ThreadStatic]
    private static RecentPaths? _ofThread;

    private readonly (int Offset, TracePath Path)[] _paths = new (int, TracePath)[Size];
    private int _count;
    private Address[]? _owner;

    private ReadOnlySpan<(int Offset, TracePath Path)> Paths => _paths.AsSpan(0, _count);

    /// <summary>The paths of a dictionary, which is identified by its array of addresses. Those of any other are forgotten.</summary>
    public static RecentPaths Of(Address[]? owner)
    {
        var recent = _ofThread ??= new RecentPaths();
        if (owner is null || recent._owner != owner)
        {
            recent._owner = owner;
            recent._count = 0;
        }

        return recent;
    }

    public int? OffsetOf(TracePath path)
    {
        foreach (var recent in Paths)
        {
            if (ReferenceEquals(recent.Path, path))
            {
                return recent.Offset;
            }
        }

        return null;
    }

    public TracePath? PathAt(int offset)
    {
        foreach (var recent in Paths)
        {
            if (recent.Offset == offset)
            {
                return recent.Path;
            }
        }

        return null;
    }

    public void Add(int offset, TracePath path)
    {
        _count = _count == Size ? 0 : _count;
        _paths[_count++] = (offset, path);
    }
}

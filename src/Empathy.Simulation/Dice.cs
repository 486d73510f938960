namespace Empathy.Simulation;

/// <summary>
/// A SplitMix64 random number generator. Unlike <see cref="Random"/>, it costs nothing to create, so each traceroute has its own.
/// </summary>
internal struct Dice(ulong state)
{
    /// <summary>
    /// A generator that is seeded only from the arguments, so its values do not depend on when or in what order it is used.
    /// </summary>
    public static Dice For(int seed, Purpose purpose, long first = 0, long second = 0) =>
        new(Mix(Mix(Mix(((ulong)(uint)seed << 8) | (byte)purpose) + (ulong)first) + (ulong)second));

    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    public ulong Next() => Mix(state += 0x9E3779B97F4A7C15);

    public int Below(int limit) => (int)(((Next() >> 32) * (ulong)limit) >> 32);

    public double Between(double low, double high) => low + ((high - low) * (Next() >> 11) / (1L << 53));

    public bool Chance(double probability) => Between(0, 1) < probability;
}

/// <summary>Keeps unrelated decisions independent of one another.</summary>
internal enum Purpose : byte
{
    Topology,
    Silence,
    Failures,
    Timetable,
    Jitter,
    Flow,
    Balancing,
    Convergence,
    Replies,
    Timings,
    ReplyDetour,
    Episodes,
    Troubles,
    TroubledReplies,
}

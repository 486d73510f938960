namespace Empathy.Core;

/// <summary>A change of path that has not been <see cref="Transition.Followed"/> yet.</summary>
/// <param name="Window">Its window.</param>
/// <param name="RoundsSince">How often the pair has been measured since.</param>
internal readonly record struct RecentChange(Window Window, int RoundsSince);

/// <summary>What a pair has learned of its own history: which addresses it usually crosses, and how quickly and reliably they answer.</summary>
internal sealed class PairMemory
{
    /// <summary>How many traceroutes it has seen, up to <see cref="Robust.HabitRounds"/>.</summary>
    public int Rounds { get; set; }

    /// <summary>The usual time between two of the pair's traceroutes.</summary>
    public int RoundSeconds { get; set; }

    /// <summary>A bit for each <see cref="Traceroute.FlowSlot"/> that it has had.</summary>
    public ushort SeenFlows { get; set; }

    public bool RotatesFlows => ushort.PopCount(SeenFlows) >= 4;

    /// <summary>Oldest first.</summary>
    public List<RecentChange> RecentChanges { get; } = [];

    public List<Habit> Habits { get; } = [];

    public HarmMemory Harm { get; } = new();

    public bool HasSeenFlow(int slot) => (SeenFlows & (1 << slot)) != 0;

    public void CountFlow(int? slot) => SeenFlows |= (ushort)((1 << slot) ?? 0);

    /// <summary>Counts a traceroute, given the time since the previous one.</summary>
    public void CountRound(TimeSpan gap)
    {
        var seconds = Strength.ToSeconds(gap);
        RoundSeconds = RoundSeconds == 0 ? seconds : (int)(((3L * RoundSeconds) + seconds + 2) / 4);
        Rounds = Math.Min(Rounds + 1, Robust.HabitRounds);
    }

    /// <summary>Forgets what it has learned of paths.</summary>
    public void ClearPaths()
    {
        Rounds = 0;
        RoundSeconds = 0;
        SeenFlows = 0;
        RecentChanges.Clear();
        Habits.Clear();
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Empathy.Core;

/// <summary>
/// Finds streaks by comparing one pair's traceroutes with its own history. If the pair crossed an address in a share p of its traceroutes,
/// each further one without the address adds −ln(1 − p) of surprise. Staying at an address that it rarely crossed adds surprise in the same
/// way, and so does returning after a streak.
/// </summary>
internal readonly struct HabitTracker(PairMemory memory, AnalysisOptions options, List<Streak> output)
{
    private const int MostHabits = 48;

    /// <summary>A streak is reported when it reaches this surprise, and again each time that it has grown by as much.</summary>
    private const double ReportStep = 1.2;

    /// <summary>
    /// Staying at an address counts only if each traceroute with it is this surprising, which means that at most about one in seven had it.
    /// </summary>
    private const double RareSurprise = 1.9;

    // A strong run with a length between these limits was an incident, and is not learned. A longer one replaces the habit.
    private const int ShortestIncident = 4;
    private const int LongestIncident = 24;

    /// <summary>The surprise by the whole history may exceed the surprise by the last eight traceroutes by at most this much.</summary>
    private const double MostOverRecent = 1;

    /// <summary>
    /// Extra surprise for a short history. Such a history is used only if the whole path was stable, which is stronger
    /// evidence than one stable address.
    /// </summary>
    private const double SurpriseOfCalmPair = 0.6;

    /// <summary>Flows are used only if they make a miss at least this much more surprising than the counts do.</summary>
    private const double LeastGainByFlows = 0.4;

    /// <summary>The most surprise that each traceroute adds once the pair is back where it was before an incident.</summary>
    private const double MostRateOfReturn = 2.3;

    [ThreadStatic]
    private static List<Address>? _scratch;

    private TimeSpan Limit => Robust.StreakLimit(options);

    /// <summary>Adds the next traceroute. Call it before the <see cref="PairMemory"/> counts that traceroute.</summary>
    /// <param name="before">The known path before this traceroute.</param>
    /// <param name="after">The known path after it.</param>
    /// <param name="change">
    /// The transition between them, or null if there is none. The paths then differ only where silent hops hid addresses.
    /// </param>
    /// <param name="time">The traceroute's time.</param>
    /// <param name="flowSlot">Its flow, if that is known.</param>
    /// <param name="reach">What it did to the pair's reach.</param>
    /// <param name="shortAfter">The last traceroute before this one that had normal reach.</param>
    public void Add(TracePath before, TracePath after, Transition? change, DateTime time, int? flowSlot, ReachChange reach, DateTime shortAfter)
    {
        if (!ReferenceEquals(before, after))
        {
            _scratch ??= [];
            foreach (var address in before.AddressesNotIn(after, _scratch))
            {
                Flip(new ExtendedAddress(address, Side.Pre), change, time);
            }

            foreach (var address in after.AddressesNotIn(before, _scratch))
            {
                Flip(new ExtendedAddress(address, Side.Post), change, time);
            }
        }

        foreach (ref var habit in CollectionsMarshal.AsSpan(memory.Habits))
        {
            // An outage says nothing of a balancer's addresses: neither of one that the pair had left before, nor of one that it is yet to rejoin.
            if (!habit.IsOnPath && reach == ReachChange.Regained && habit.Began.End < time && habit.Began.End > shortAfter)
            {
                (habit.Added, habit.RunLength) = (0, 0);
            }
            else if (!habit.IsOnPath && reach == ReachChange.StillLost && habit.Began.End <= shortAfter)
            {
                continue;
            }

            var added = SurpriseOfNext(habit, flowSlot);
            habit.Added = (ushort)Math.Min(habit.Added + added, ushort.MaxValue);
            habit.RunLength = (byte)Math.Min(habit.RunLength + 1, byte.MaxValue);
            if (habit.Rate > 0 && time - habit.Began.End <= Limit)
            {
                ReportIfGrown(ref habit, time);
            }

            if (flowSlot is { } slot)
            {
                habit.Flows.Learn(slot, habit.IsOnPath, isNewFlow: !memory.HasSeenFlow(slot));
            }
        }

        Forget(time);
    }

    /// <summary>The surprise of a traceroute with the address, or of one without it.</summary>
    private static double SurpriseOf(in Habit habit, bool isOnPath)
    {
        var recentRounds = Math.Min(8, habit.With + habit.Without);
        var recentWith = byte.PopCount(habit.Recent);
        return isOnPath
            ? Math.Min(Surprises.Of(habit.With, habit.Without), Surprises.Of(recentWith, recentRounds - recentWith) + MostOverRecent)
            : Math.Min(Surprises.Of(habit.Without, habit.With), Surprises.Of(recentRounds - recentWith, recentWith) + MostOverRecent);
    }

    /// <summary>
    /// The surprise that the next traceroute adds, in 32nds. Unless its flow is known, the first of a run adds none: it is the move itself,
    /// which is judged by how many pairs move with it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SurpriseOfNext(in Habit habit, int? flowSlot)
    {
        if (habit.FlowRate > 0 && flowSlot is { } slot && habit.Flows.Expects(slot) is { } isExpected)
        {
            return isExpected ? habit.FlowRate : 0;
        }

        // The share is only an estimate, so each further traceroute adds less as the run grows long compared with the history.
        var history = habit.With + habit.Without + 1;
        return habit.RunLength == 0 ? 0 : habit.Rate * history / (history + habit.RunLength - 1);
    }

    private static byte ToRate(double surprise) => (byte)(surprise * 32);

    /// <summary>Adds the run that is ending to the counts.</summary>
    private static void Learn(ref Habit habit)
    {
        var isStrong = habit.Surprise >= Robust.StrongSurprise && !habit.EndsIncident;
        if (isStrong && habit.RunLength >= ShortestIncident && habit.RunLength <= Math.Min(LongestIncident, habit.With + habit.Without))
        {
            return;
        }

        var isNewHabit = isStrong && habit.RunLength > LongestIncident;
        var with = (isNewHabit ? 0 : habit.With) + (habit.IsOnPath ? habit.RunLength : 0);
        var without = (isNewHabit ? 0 : habit.Without) + (habit.IsOnPath ? 0 : habit.RunLength);
        while (with + without > Robust.HabitRounds)
        {
            with = with * 3 / 4;
            without = without * 3 / 4;
        }

        var recentRounds = Math.Min(8, (int)habit.RunLength);
        habit.Recent = (byte)((habit.Recent << recentRounds) | (habit.IsOnPath ? (1 << recentRounds) - 1 : 0));
        habit.With = (byte)with;
        habit.Without = (byte)without;
    }

    private void Flip(ExtendedAddress moved, Transition? change, DateTime time)
    {
        var isOnPath = moved.Side == Side.Post;
        ref var habit = ref Find(moved.Address, wasOnPath: !isOnPath);
        var ended = habit;
        Learn(ref habit);

        var isWitnessed = change is not null && change.Changes(moved) && change.Window.Duration <= Limit;
        habit.IsOnPath = isOnPath;
        habit.RunLength = 0;
        habit.Began = isWitnessed ? change!.Window : new Window(time, time);
        habit.Rate = 0;
        habit.FlowRate = 0;
        habit.Added = 0;
        habit.Ended = 0;
        habit.Reported = default;
        if (!isWitnessed || !HasHistory(habit))
        {
            return;
        }

        var isYoung = habit.With + habit.Without < Robust.LeastHistoryIfBalanced;
        var rate = SurpriseOf(habit, isOnPath) + (isYoung ? SurpriseOfCalmPair : 0);
        habit.Rate = isOnPath && rate < RareSurprise ? (byte)0 : ToRate(rate);

        // Incidents are left out of the habit, so a return to normal has no surprise of its own. It takes the incident's surprise.
        var endsIncident = ended.Surprise >= Robust.StrongSurprise && !ended.EndsIncident && rate < RareSurprise;
        if (endsIncident && (isOnPath || ended.RunLength >= ShortestIncident))
        {
            habit.Ended = Strength.ToEighths(ended.Surprise);
            habit.Rate = Math.Min(ended.Rate, ToRate(MostRateOfReturn));
        }

        if (isOnPath)
        {
            ReportReturn(ref habit, ended);
        }
        else if (!habit.EndsIncident && memory.RotatesFlows && habit.Flows.SurpriseOfMiss >= rate + LeastGainByFlows)
        {
            habit.FlowRate = ToRate(habit.Flows.SurpriseOfMiss);
        }
    }

    /// <summary>
    /// True if the history is long enough. A load-balanced pair needs more, because it crosses some of its many addresses a few
    /// times in a row by chance.
    /// </summary>
    private bool HasHistory(in Habit habit)
    {
        var history = habit.With + habit.Without;
        return history >= Robust.LeastHistoryIfBalanced
            || (history >= Robust.LeastHistory && !memory.Habits.Exists(other => other.With > 0 && other.Without > 0));
    }

    private void ReportReturn(ref Habit habit, Habit absence)
    {
        var away = habit.Began.Start - absence.Began.End;
        if (!absence.EndsIncident && absence.Surprise >= ReportStep && away > TimeSpan.Zero)
        {
            var counted = Sequences.Min(away, Limit);
            var absenceEighths = Strength.ToEighths(absence.Surprise * (counted / away));
            Report(ref habit, new Strength(Strength.ToEighths(habit.Surprise), absenceEighths, Strength.ToSeconds(counted), memory.RoundSeconds));
        }
    }

    private void ReportIfGrown(ref Habit habit, DateTime time)
    {
        var surprise = Math.Min(habit.Surprise, Robust.MostSurprise);
        var isAbsence = !habit.IsOnPath && !habit.EndsIncident;
        var hasGrown = surprise >= habit.Reported.Surprise + ReportStep;
        var isEvidence = isAbsence ? time > habit.Began.End : surprise >= Robust.StrongSurprise;
        var isWorthReporting = hasGrown && isEvidence;
        if (!isWorthReporting)
        {
            return;
        }

        var eighths = Strength.ToEighths(surprise);
        var strength = isAbsence
            ? new Strength(eighths, eighths, Strength.ToSeconds(time - habit.Began.End), memory.RoundSeconds)
            : habit.Reported with { Eighths = eighths, RoundSeconds = memory.RoundSeconds };
        Report(ref habit, strength);
    }

    private void Report(ref Habit habit, Strength strength)
    {
        habit.Reported = strength;
        output.Add(new Streak(new ExtendedAddress(habit.Address, habit.IsOnPath ? Side.Post : Side.Pre), Signal.Lasting, habit.Began, strength));
    }

    private ref Habit Find(Address address, bool wasOnPath)
    {
        var habits = memory.Habits;
        foreach (ref var habit in CollectionsMarshal.AsSpan(habits))
        {
            if (habit.Address == address)
            {
                return ref habit;
            }
        }

        var flows = new FlowHabit(memory.SeenFlows, wasOnPath);
        habits.Add(new Habit { Address = address, IsOnPath = wasOnPath, RunLength = (byte)memory.Rounds, Flows = flows });
        return ref CollectionsMarshal.AsSpan(habits)[^1];
    }

    private void Forget(DateTime time)
    {
        var habits = memory.Habits;
        for (var i = habits.Count - 1; i >= 0; i--)
        {
            ref readonly var habit = ref CollectionsMarshal.AsSpan(habits)[i];
            var isSettled = habit.IsOnPath ? habit.RunLength >= Robust.HabitRounds : time - habit.Began.End > Robust.Memory;
            if (isSettled)
            {
                habits.RemoveAt(i);
            }
        }

        while (habits.Count > MostHabits)
        {
            habits.RemoveAt(habits.Index().MinBy(item => (item.Item.IsOnPath, item.Item.Began.End)).Index);
        }
    }
}

namespace Empathy.Simulation;

/// <summary>When each pair is measured: once a round, at its own offset, give or take a few seconds.</summary>
internal static class Timetable
{
    /// <summary>Endless, and in time order.</summary>
    public static IEnumerable<(DateTime Time, int Pair, long Round)> Turns(SimulationOptions options, int pairs)
    {
        var interval = (int)options.Interval.TotalSeconds;
        var jitter = Math.Min(3, interval / 10);
        var turns = new long[pairs];
        for (var round = 0L; ; round++)
        {
            var dice = Dice.For(options.Seed, Purpose.Jitter, round);
            for (var pair = 0; pair < pairs; pair++)
            {
                var second = Dice.For(options.Seed, Purpose.Timetable, pair).Below(interval - jitter) + dice.Below(jitter + 1);
                turns[pair] = ((long)second << 32) + pair;
            }

            Array.Sort(turns);
            foreach (var turn in turns)
            {
                yield return (options.Start.AddTicks(((round * interval) + (turn >> 32)) * TimeSpan.TicksPerSecond), (int)turn, round);
            }
        }
    }
}

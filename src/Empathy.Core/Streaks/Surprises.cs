namespace Empathy.Core;

/// <summary>How surprising an outcome is, given a pair's own history: −ln of its estimated chance.</summary>
internal static class Surprises
{
    /// <summary>A history holds at most <see cref="Robust.HabitRounds"/> outcomes, so each logarithm is worked out only once.</summary>
    private const int Counts = Robust.HabitRounds + 1;

    private static readonly double[] Known = WorkOutAll();

    /// <summary>
    /// The surprise of an outcome that occurred <paramref name="alike"/> times before, and failed to occur <paramref name="unlike"/> times.
    /// </summary>
    public static double Of(int alike, int unlike)
    {
        var isKnown = alike is >= 0 and < Counts && unlike is >= 0 and < Counts;
        return isKnown ? Known[(alike * Counts) + unlike] : WorkOut(alike, unlike);
    }

    private static double WorkOut(int alike, int unlike) => -Math.Log((alike + 0.5) / (alike + unlike + 1));

    private static double[] WorkOutAll()
    {
        var surprises = new double[Counts * Counts];
        for (var i = 0; i < surprises.Length; i++)
        {
            surprises[i] = WorkOut(alike: i / Counts, unlike: i % Counts);
        }

        return surprises;
    }
}

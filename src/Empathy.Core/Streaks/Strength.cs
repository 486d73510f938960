namespace Empathy.Core;

/// <summary>
/// The strength of a streak's evidence for a lasting change. Surprise is −ln of the streak's probability given the pair's history, so
/// surprises add up. They are stored as whole eighths, so that a sum does not depend on its order.
/// </summary>
/// <param name="Eighths">The surprise of the streak as a whole.</param>
/// <param name="AbsenceEighths">The surprise of the pair's absence from the address: after it left, or before it came back.</param>
/// <param name="AbsenceSeconds">The time over which that surprise built up. For delay and loss, the time until the streak was strong.</param>
/// <param name="RoundSeconds">The usual time between two traceroutes of the pair.</param>
internal readonly record struct Strength(byte Eighths, byte AbsenceEighths, int AbsenceSeconds, int RoundSeconds)
{
    public double Surprise => Eighths / 8.0;

    /// <summary>
    /// True if the streak is evidence by itself. A weak one counts only while every other pair stays away from the address too.
    /// </summary>
    public bool IsStrong => Surprise >= Robust.StrongSurprise;

    /// <summary>True if its absence added so little each round that the pair must miss the address more than one time in five.</summary>
    public bool IsOfBalancer => AbsenceEighths > 0 && AbsenceEighths * (double)RoundSeconds < 1.6 * 8 * AbsenceSeconds;

    public TimeSpan Absence => TimeSpan.FromSeconds(AbsenceSeconds);

    public TimeSpan Round => TimeSpan.FromSeconds(RoundSeconds);

    public static byte ToEighths(double surprise) => (byte)(Math.Clamp(surprise, 0, Robust.MostSurprise) * 8);

    public static int ToSeconds(TimeSpan time) => (int)Math.Clamp(time.TotalSeconds, 1, int.MaxValue);

    public static Strength Read(ref VarintReader reader) => new((byte)reader.Count(), (byte)reader.Count(), reader.Count(), reader.Count());

    public void Write(ref VarintWriter writer)
    {
        writer.Number(Eighths);
        writer.Number(AbsenceEighths);
        writer.Number(AbsenceSeconds);
        writer.Number(RoundSeconds);
    }
}

namespace Empathy.Grains;

/// <summary>One write to a partition's log.</summary>
/// <param name="LateBefore">No later entry has an on-time traceroute before this time.</param>
/// <param name="OnTime">The traceroutes to analyse.</param>
/// <param name="Late">The traceroutes that are only stored.</param>
internal sealed record LogEntry(DateTime LateBefore, Traceroute[] OnTime, Traceroute[] Late)
{
    /// <summary>What an error message calls one.</summary>
    public const string Name = "log entry";

    public static LogEntry Read(PackReader reader) => new(reader.Time(), reader.List(reader.Traceroute), reader.List(reader.Traceroute));

    public void Write(PackWriter writer)
    {
        writer.Time(LateBefore);
        writer.List(OnTime, writer.Traceroute);
        writer.List(Late, writer.Traceroute);
    }
}

namespace Empathy.Client;

/// <summary>Decides what time it is in the traceroutes. There is one, with key 0.</summary>
[Alias("empathy.clock")]
internal interface IClockGrain : IGrainWithIntegerKey
{
    /// <summary>Takes the times of a batch that is wholly stored, and its number of unreadable records.</summary>
    [Alias("hear")]
    Task<ClockReading> Hear([Immutable] SourceSpan[] spans, long rejected);

    [Alias("read")]
    Task<ClockReading> Read();

    /// <summary>Moves time to the last traceroute that can be believed, given each source's times, and returns it.</summary>
    [Alias("flush")]
    Task<DateTime> Flush([Immutable] SourceSpan[] spans);

    /// <summary>The sources that are at least this far behind the clock, those silent longest first.</summary>
    [Alias("silent")]
    Task<SilentSource[]> Silent(TimeSpan behind, int limit);
}

/// <summary>The time of the cluster, and what else a sender must know.</summary>
[GenerateSerializer, Immutable, Alias("empathy.clock-reading")]
internal sealed record ClockReading(
    [property: Id(0)] DateTime? Clock,
    [property: Id(1)] DateTime LateBefore,
    [property: Id(2)] int Partitions,
    [property: Id(3)] int Sources,
    [property: Id(4)] long Rejected,
    [property: Id(5)] DateTime? LastReceived);

/// <summary>A stretch of one source's traceroutes in which its time does not jump.</summary>
[GenerateSerializer, Immutable, Alias("empathy.source-span")]
internal readonly record struct SourceSpan(
    [property: Id(0)] string Source, [property: Id(1)] DateTime First, [property: Id(2)] DateTime Last)
{
    /// <summary>A longer step than this is a clock being set, not a pause.</summary>
    public static readonly TimeSpan Jump = TimeSpan.FromDays(30);

    /// <summary>The spans of each source, in time order.</summary>
    public static SourceSpan[] Of(IEnumerable<(string Source, DateTime Time)> times)
    {
        var bySource = new Dictionary<string, List<DateTime>>();
        foreach (var (source, time) in times)
        {
            bySource.GetOrNew(source).Add(time);
        }

        var spans = new List<SourceSpan>(bySource.Count);
        foreach (var (source, own) in bySource)
        {
            own.Sort();
            for (int first = 0, last = 0; last < own.Count; last++)
            {
                if (last + 1 == own.Count || own[last + 1] - own[last] > Jump)
                {
                    spans.Add(new SourceSpan(source, own[first], own[last]));
                    first = last + 1;
                }
            }
        }

        return [.. spans];
    }
}

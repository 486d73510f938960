using System.Collections.Concurrent;

namespace Empathy.Grains;

/// <summary>
/// How far behind the other sources each source's traceroutes have lately come in. One that uploads every hour is not silent in between.
/// This only delays provisional reports, so a recovery need not restore it exactly.
/// </summary>
internal sealed class DeliveryDelays
{
    private static readonly TimeSpan Memory = TimeSpan.FromDays(1);

    private readonly ConcurrentDictionary<Address, (TimeSpan Delay, DateTime SeenAt)> _longest = [];
    private DateTime _now;

    public TimeSpan this[Address source] => _longest.GetValueOrDefault(source).Delay;

    public IEnumerable<KeyValuePair<Address, (TimeSpan Delay, DateTime SeenAt)>> All => _longest.ToArray();

    public static void Write(PackWriter writer, KeyValuePair<Address, (TimeSpan Delay, DateTime SeenAt)> source)
    {
        writer.Address(source.Key);
        writer.Number(source.Value.Delay.Ticks);
        writer.Time(source.Value.SeenAt);
    }

    public void Restore(PackReader reader) => _longest[reader.Address()] = (new TimeSpan(reader.Number()), reader.Time());

    /// <summary>Takes the time that the traceroutes of the whole cluster have reached.</summary>
    public void MoveTo(DateTime now) => _now = now;

    public void ForgetOld()
    {
        foreach (var old in _longest.Where(source => _now - source.Value.SeenAt > Memory))
        {
            _longest.TryRemove(old);
        }
    }

    /// <summary>Takes the time of a traceroute that has just come in. A delay near the longest shows that to be usual still.</summary>
    public void Note(Address source, DateTime time)
    {
        if (time < _now && this[source] is var longest && _now - time > longest / 2)
        {
            _longest[source] = (Sequences.Max(_now - time, longest), _now);
        }
    }
}

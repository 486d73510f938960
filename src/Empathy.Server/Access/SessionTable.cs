namespace Empathy.Server;

/// <summary>The open sessions, by id. There are never more than <see cref="MaxCount"/>.</summary>
internal sealed class SessionTable
{
    public const int MaxCount = 10_000;

    public static readonly TimeSpan Lifetime = TimeSpan.FromDays(7);

    private Dictionary<string, Session> _sessions = [];

    public static SessionTable Read(PackReader reader) => new()
    {
        _sessions = reader.List(() => new Session(reader.Text(), reader.Text(), reader.Time())).ToDictionary(session => session.Id),
    };

    public void Write(PackWriter writer) => writer.List([.. _sessions.Values], session =>
    {
        writer.Text(session.Id);
        writer.Text(session.Owner);
        writer.Time(session.Ends);
    });

    public bool IsOpen(string id, DateTime now) => _sessions.TryGetValue(id, out var session) && now < session.Ends;

    /// <summary>In a full table, the owner with the most sessions loses the oldest. So nobody can sign others out by signing in.</summary>
    public void Begin(string id, string owner, DateTime now)
    {
        foreach (var expired in _sessions.Values.Where(session => session.Ends <= now).ToList())
        {
            End(expired.Id);
        }

        if (_sessions.Count >= MaxCount)
        {
            var ofBusiestOwner = _sessions.Values.GroupBy(session => session.Owner).MaxBy(sessions => sessions.Count())!;
            End(ofBusiestOwner.MinBy(session => session.Ends)!.Id);
        }

        _sessions[id] = new Session(id, owner, now + Lifetime);
    }

    public void End(string id) => _sessions.Remove(id);

    private sealed record Session(string Id, string Owner, DateTime Ends);
}

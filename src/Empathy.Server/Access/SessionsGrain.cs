namespace Empathy.Server;

/// <summary>
/// Keeps the <see cref="SessionTable"/> for the whole cluster. There is one, with key 0. A change returns once it is durable.
/// </summary>
[Alias("empathy.sessions")]
internal interface ISessionsGrain : IGrainWithIntegerKey
{
    [Alias("is-open")]
    Task<bool> IsOpen(string id);

    [Alias("begin")]
    Task Begin(string id, string owner);

    [Alias("end")]
    Task End(string id);
}

[GrainType("sessions")]
internal sealed class SessionsGrain(Documents documents, TimeProvider time) : Grain, ISessionsGrain
{
    public const string DocumentName = "sessions";

    private SessionTable? _table;
    private string? _etag;

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    public async Task<bool> IsOpen(string id) => (_table ??= await Load()).IsOpen(id, Now);

    public Task Begin(string id, string owner) => Change(table => table.Begin(id, owner, Now));

    public Task End(string id) => Change(table => table.End(id));

    private async Task Change(Action<SessionTable> change)
    {
        var table = _table ?? await Load();

        // After a failed write, the table must be read again.
        _table = null;
        change(table);
        _etag = await documents.Write(DocumentName, Document.Pack(table.Write), _etag);
        _table = table;
    }

    private async Task<SessionTable> Load()
    {
        (var reader, _etag) = await documents.ReadOrDiscard(DocumentName);
        return reader is null ? new SessionTable() : SessionTable.Read(reader);
    }
}

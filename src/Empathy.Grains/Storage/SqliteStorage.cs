using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>
/// Grain storage for <see cref="Document"/>s in one SQLite file. Writes that wait together share a transaction and its fsync.
/// </summary>
internal sealed class SqliteStorage : IGrainStorage, IDisposable
{
    private const int MaxGroup = 256;

    private readonly BlockingCollection<Change> _changes = [];
    private readonly ConcurrentBag<SqliteConnection> _readers = [];
    private readonly SqliteConnection _connection;
    private readonly Thread _writer;

    public SqliteStorage(string path)
    {
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        try
        {
            _connection.Open();
            using var setup = _connection.CreateCommand();
            setup.CommandText = """
                PRAGMA page_size = 16384;
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = FULL;
                PRAGMA wal_autocheckpoint = 500;
                PRAGMA journal_size_limit = 16777216;
                CREATE TABLE IF NOT EXISTS documents (name TEXT PRIMARY KEY, etag TEXT NOT NULL, body BLOB NOT NULL);
                """;
            setup.ExecuteNonQuery();
        }
        catch (SqliteException e)
        {
            _connection.Dispose();
            throw new StoreException($"Cannot open {path}: {e.Message}");
        }

        _writer = new Thread(WriteAll) { IsBackground = true, Name = "SQLite writer" };
        _writer.Start();
    }

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.Run(() =>
    {
        var connection = _readers.TryTake(out var idle) ? idle : OpenReader();
        try
        {
            using var select = connection.CreateCommand();
            select.CommandText = "SELECT etag, body FROM documents WHERE name = $name";
            select.Parameters.AddWithValue("$name", grainId.Key.ToString());
            using var row = select.ExecuteReader();
            grainState.RecordExists = row.Read();
            grainState.ETag = grainState.RecordExists ? row.GetString(0) : null;
            grainState.State = (T)(object)new Document { Bytes = grainState.RecordExists ? (byte[])row.GetValue(1) : [] };
        }
        finally
        {
            _readers.Add(connection);
        }
    });

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        grainState.ETag = await Enqueue(new Change(grainId, grainState.ETag, ((Document)(object)grainState.State!).Bytes))
            .ConfigureAwait(false);
        grainState.RecordExists = true;
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await Enqueue(new Change(grainId, grainState.ETag, null)).ConfigureAwait(false);
        (grainState.ETag, grainState.RecordExists) = (null, false);
    }

    public void Dispose()
    {
        _changes.CompleteAdding();
        _writer.Join();
        while (_readers.TryTake(out var reader))
        {
            reader.Dispose();
        }

        _connection.Dispose();
    }

    /// <summary>A document is seldom read twice, so a reader needs only a small page cache.</summary>
    private SqliteConnection OpenReader()
    {
        var connection = new SqliteConnection(_connection.ConnectionString);
        try
        {
            connection.Open();
            using var setup = connection.CreateCommand();
            setup.CommandText = "PRAGMA cache_size = 16;";
            setup.ExecuteNonQuery();
            return connection;
        }
        catch (SqliteException)
        {
            connection.Dispose();
            throw;
        }
    }

    private Task<string> Enqueue(Change change)
    {
        _changes.Add(change);
        return change.Done.Task;
    }

    private void WriteAll()
    {
        foreach (var first in _changes.GetConsumingEnumerable())
        {
            List<Change> group = [first];
            while (group.Count < MaxGroup && _changes.TryTake(out var next))
            {
                group.Add(next);
            }

            try
            {
                Commit(group);
            }
            catch (Exception e)
            {
                group.ForEach(change => change.Done.TrySetException(e));
            }
        }
    }

    private void Commit(List<Change> group)
    {
        var etag = Guid.NewGuid().ToString("n");
        using var transaction = _connection.BeginTransaction();
        var applied = group.ConvertAll(change => Apply(change, etag));
        transaction.Commit();
        foreach (var (change, wasApplied) in group.Zip(applied))
        {
            if (wasApplied)
            {
                change.Done.TrySetResult(etag);
            }
            else
            {
                change.Done.TrySetException(new InconsistentStateException($"'{change.Id.Key}' was changed by another activation."));
            }
        }
    }

    private bool Apply(Change change, string etag)
    {
        using var command = _connection.CreateCommand();
        command.CommandText = change switch
        {
            { Body: null } => "DELETE FROM documents WHERE name = $name AND etag = $old",
            { ETag: null } => "INSERT OR IGNORE INTO documents (name, etag, body) VALUES ($name, $new, $body)",
            _ => "UPDATE documents SET etag = $new, body = $body WHERE name = $name AND etag = $old",
        };
        command.Parameters.AddWithValue("$name", change.Id.Key.ToString());
        command.Parameters.AddWithValue("$old", change.ETag ?? "");
        command.Parameters.AddWithValue("$new", etag);
        command.Parameters.AddWithValue("$body", change.Body ?? []);
        return command.ExecuteNonQuery() == 1;
    }

    private sealed record Change(GrainId Id, string? ETag, byte[]? Body)
    {
        public TaskCompletionSource<string> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}

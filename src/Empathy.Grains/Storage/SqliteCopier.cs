using Microsoft.Data.Sqlite;

namespace Empathy.Grains;

/// <summary>Keeps a way back from an upgrade, where the storage allows that.</summary>
internal interface IStoreCopier
{
    /// <summary>Copies the store, which has this format version, and returns where the copy is. It is durable by then.</summary>
    /// <exception cref="StoreException">There is no whole copy, so the upgrade must not go on.</exception>
    string KeepCopy(int version);
}

/// <summary>Copies an SQLite store into the same folder.</summary>
internal sealed class SqliteCopier(string path) : IStoreCopier
{
    public string KeepCopy(int version)
    {
        var copy = $"{path}.version-{version}";
        var partial = $"{copy}.partial";
        try
        {
            CopyTo(partial);
            File.Move(partial, copy, overwrite: true);
            return copy;
        }
        catch (Exception e) when (e is SqliteException or IOException or UnauthorizedAccessException)
        {
            File.Delete(partial);
            throw new StoreException(
                $"The store must be upgraded, and is first copied to {copy}, which takes up to {1 + (new FileInfo(path).Length >> 20):N0} MiB. "
                + $"That failed, and the store is unchanged: {e.Message}");
        }
    }

    private void CopyTo(string target)
    {
        // SQLite fills an empty file, so the copy is never more readable than the store.
        using var file = new FileStream(target, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(target, File.GetUnixFileMode(path));
        }

        using (var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString()))
        {
            connection.Open();
            using var vacuum = new SqliteCommand("VACUUM INTO $target", connection);
            vacuum.Parameters.AddWithValue("$target", target);
            vacuum.ExecuteNonQuery();
        }

        file.Flush(flushToDisk: true);
    }
}

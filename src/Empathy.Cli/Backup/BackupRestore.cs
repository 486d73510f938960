using System.Runtime.InteropServices;
using System.Text.Json;
using Empathy.Server;

namespace Empathy.Cli;

/// <summary>
/// Sends a server the reports, notes and names of the inputs that are backups, while those are read. So they are there before the first
/// traceroute. A failure does not stop the reading, because the traceroutes can still be sent.
/// </summary>
internal sealed class BackupRestore(ServerConnection server, Terminal terminal)
{
    /// <summary>True if some backup was not restored in full. The reason has been printed.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>An <see cref="InputReader"/>.</summary>
    public IEnumerable<ReadBatch> Read(Stream stream, string name, ReadOptions options)
    {
        var tally = new BackupTally();
        using var unsent = new MemoryStream();
        var isSound = true;
        var traceroutes = 0L;
        foreach (var batch in GzipNotes.ReadWithNotes(stream, name, options))
        {
            isSound = isSound && Try(name, () => Send(batch.BackupLines, name, tally, unsent));
            traceroutes += batch.Traceroutes.Count;
            yield return batch;
        }

        if (isSound && !tally.IsEmpty && Try(name, () => tally.RequireWhole(name, traceroutes)))
        {
            terminal.Say($"Restored {tally}.");
        }
    }

    private void Send(IReadOnlyList<JsonElement> lines, string name, BackupTally tally, MemoryStream unsent)
    {
        foreach (var line in lines)
        {
            tally.Add(line, name);
            unsent.Write(JsonMarshal.GetRawUtf8Value(line));
            unsent.Write("\n"u8);
            if (!tally.IsWithinBundle)
            {
                server.Post<BackupCounts>("v1/backup", unsent.ToArray(), CancellationToken.None).GetAwaiter().GetResult();
                unsent.SetLength(0);
            }
        }
    }

    private bool Try(string name, Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (RefusedException e)
        {
            terminal.Fail($"The reports and notes of {name} are not restored. {e.Message}");
        }
        catch (InputException e)
        {
            terminal.Fail(e.Message);
        }

        HasFailed = true;
        return false;
    }
}

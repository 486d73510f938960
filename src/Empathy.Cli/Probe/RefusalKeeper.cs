namespace Empathy.Cli;

/// <summary>
/// Sends lines, and keeps them in a spool if the server has no memory for some of their pairs. They are kept whole, because the server
/// ignores repeats. Passes over the kept files, oldest first, send them again.
/// </summary>
/// <param name="delivery">Sends and counts.</param>
/// <param name="spool">Is opened at the first refusal, unless it is open already.</param>
/// <param name="terminal">Gets the warnings.</param>
/// <param name="time">Spaces the passes.</param>
internal sealed class RefusalKeeper(LineDelivery delivery, Lazy<Spool> spool, Terminal terminal, TimeProvider time)
{
    private static readonly TimeSpan BetweenPasses = TimeSpan.FromSeconds(30);

    private SpoolFile? _lastOfPass;
    private long? _passEnded;

    /// <summary>True at the start, for what an earlier run left, and then a while after each pass.</summary>
    public bool IsPassDue => _passEnded is not { } ended || time.GetElapsedTime(ended) >= BetweenPasses;

    public async Task Send(ReadOnlyMemory<byte> lines, int count, CancellationToken cancellation)
    {
        var (_, refused) = await delivery.Send(lines, count, isRepeat: false, cancellation);
        if (refused > 0)
        {
            spool.Value.AppendRefused(lines.Span);
        }
    }

    /// <summary>
    /// Sends the next file of a pass. Returns false once the pass has ended, at the last file or at one that got nowhere.
    /// </summary>
    public async Task<bool> ResendNext(CancellationToken cancellation)
    {
        var file = spool.IsValueCreated ? spool.Value.NextRefused(after: _lastOfPass) : null;
        if (file is not null && await Resend(file, cancellation))
        {
            _lastOfPass = file;
            return true;
        }

        _lastOfPass = null;
        _passEnded = time.GetTimestamp();
        return false;
    }

    /// <summary>Returns whether the server took the whole file, or at least something new from it.</summary>
    private async Task<bool> Resend(SpoolFile file, CancellationToken cancellation)
    {
        var (lines, count) = file.Read(terminal.Warn);
        var (newlyStored, refused) = await delivery.Send(lines, count, isRepeat: true, cancellation);
        if (refused == 0)
        {
            spool.Value.Remove(file);
        }

        return refused == 0 || newlyStored > 0;
    }
}

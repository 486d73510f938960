namespace Empathy.Cli;

/// <summary>
/// Sends a spool's files to the server, oldest first. A file is deleted only once the server has stored it, or its lines are kept
/// as refused. Sending one twice does no harm, because the server ignores repeats.
/// </summary>
internal sealed class SpoolSender(Spool spool, LineDelivery delivery, Terminal terminal, TimeProvider time)
{
    /// <summary>Also how long results are collected into one request.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>A connection across a link that has been cut would otherwise hang for many minutes.</summary>
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromMinutes(1);

    private readonly RefusalKeeper _keeper = new(delivery, new Lazy<Spool>(spool), terminal, time);
    private readonly HashSet<string> _faultsSaid = [];

    /// <summary>Sends until cancelled. It keeps retrying after failures, because even a wrong key can be fixed while it runs.</summary>
    public async Task KeepSending(CancellationToken cancellation)
    {
        var pause = ShortestPause;
        while (true)
        {
            await Task.Delay(pause, time, cancellation);
            pause = await TrySendAll(cancellation) ? ShortestPause : Sequences.Min(pause * 2, LongestPause);
        }
    }

    /// <summary>
    /// Sends the files that are there now, and the refused ones if they are due. Returns false, after a warning, if that fails.
    /// </summary>
    public async Task<bool> TrySendAll(CancellationToken cancellation)
    {
        try
        {
            for (var left = spool.UnsentFileCount; left > 0 && spool.Oldest() is { } file; left--)
            {
                await WithTimeout(request => Send(file, request), cancellation);
                NoteSuccess();
            }

            while (_keeper.IsPassDue)
            {
                await WithTimeout(_keeper.ResendNext, cancellation);
            }

            return true;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            WarnOnce($"The server has not answered for {Durations.Format(RequestTimeout)}.");
        }
        catch (Exception e) when (e is FailureException or IOException or UnauthorizedAccessException or HttpRequestException)
        {
            WarnOnce(e.Message);
        }

        return false;
    }

    private async Task WithTimeout(Func<CancellationToken, Task> send, CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(RequestTimeout, time);
        using var request = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        await send(request.Token);
    }

    private async Task Send(SpoolFile file, CancellationToken cancellation)
    {
        var (lines, count) = file.Read(terminal.Warn);
        await _keeper.Send(lines, count, cancellation);
        spool.Remove(file);
    }

    private void NoteSuccess()
    {
        if (_faultsSaid.Count > 0)
        {
            _faultsSaid.Clear();
            terminal.Say("The server takes traceroutes again.");
        }
    }

    /// <summary>Messages that differ only in their numbers count as the same warning.</summary>
    private void WarnOnce(string fault)
    {
        if (_faultsSaid.Add(string.Concat(fault.Where(char.IsLetter))))
        {
            terminal.Warn($"{fault} Traceroutes wait in {spool.Folder}.");
        }
    }
}

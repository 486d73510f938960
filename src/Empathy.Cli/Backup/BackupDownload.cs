using System.IO.Compression;

namespace Empathy.Cli;

/// <summary>Downloads a server's backup into a new file, and checks that the file is complete.</summary>
internal sealed class BackupDownload(ServerConnection server, Terminal terminal)
{
    private static readonly TimeSpan Silence = TimeSpan.FromMinutes(5);

    private long _lines;

    public async Task<BackupContents> Run(string path, CancellationToken cancellation)
    {
        using (new ProgressBar(terminal, () => (null, $"Saving {Words.Count(_lines, "line")}")))
        await using (var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write))
        {
            await using (var gzip = new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true))
            {
                await Copy(gzip, cancellation);
            }

            file.Flush(flushToDisk: true);
        }

        if (_lines == 0)
        {
            throw new FailureException("The server sent no traceroute.");
        }

        using var checking = new ProgressBar(terminal, () => (null, "Checking"));
        var contents = BackupContents.Read(path, "the download", cancellation);
        return contents.HasReports ? contents : throw new FailureException($"{server.Url} sent traceroutes, but no backup.");
    }

    private async Task Copy(Stream target, CancellationToken cancellation)
    {
        using var response = await server.Open("v1/backup", "application/x-ndjson", cancellation);
        await using var body = await response.Content.ReadAsStreamAsync(cancellation);
        var buffer = new byte[64 << 10];
        while (await Read(body, buffer, cancellation) is var read and > 0)
        {
            _lines += buffer.AsSpan(0, read).Count((byte)'\n');
            target.Write(buffer, 0, read);
        }
    }

    private async Task<int> Read(Stream body, byte[] buffer, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Silence);
        try
        {
            return await body.ReadAsync(buffer, patience.Token);
        }
        catch (Exception e) when (e is IOException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            var cause = e is IOException ? e.GetBaseException().Message.TrimEnd('.') : $"nothing came for {Durations.Format(Silence)}";
            throw new FailureException($"The download was cut off after {Words.Count(_lines, "line")}: {cause}.");
        }
    }
}

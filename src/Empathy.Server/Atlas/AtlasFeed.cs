using Orleans.Storage;

namespace Empathy.Server;

/// <summary>
/// Follows the configured measurements into the cluster. Its position is saved only after what lies before it is durable, and a
/// traceroute that is sent twice changes nothing, so it can be stopped at any moment, and two can briefly run at once.
/// </summary>
internal sealed partial class AtlasFeed(
    AtlasSettings settings, Ingestion ingestion, Documents documents, TimeProvider time, ILogger<AtlasFeed> logger)
{
    private const string Name = "atlas";

    private static readonly TimeSpan SaveInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AfterRefusal = TimeSpan.FromMinutes(5);

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    /// <summary>Ends only when cancelled, and never throws.</summary>
    public async Task Run(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                await Follow(cancellation);
            }
            catch (Exception e) when (!cancellation.IsCancellationRequested)
            {
                var pause = e is AtlasException ? AfterRefusal : AfterFailure;
                var reason = e is InconsistentStateException ? "another silo saved its position" : e.Message.TrimEnd('.');
                Stopped(logger, reason, pause.TotalSeconds);
                await Task.Delay(pause, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private async Task Follow(CancellationToken cancellation)
    {
        var (stored, etag) = await documents.Read(Name);

        // Results from shortly before the position may not have been uploaded yet, or have been lost in a silence.
        var position = stored?.Time() ?? Now - settings.History;
        var from = stored is null ? position : position - AtlasFollower.UploadDelay - settings.Client.Silence;
        var saved = DateTime.MinValue;
        var (measurements, start) = (string.Join(", ", settings.Measurements), Timestamps.Format(from));
        Following(logger, measurements, start);
        var client = new AtlasClient(settings.Client, time, trouble => Trouble(logger, trouble));
        await foreach (var batch in client.Follow(settings.Measurements, from, cancellation))
        {
            var read = TracerouteReader.Read(new MemoryStream(batch.Lines), "RIPE Atlas").ToArray();
            await ingestion.IngestPatiently(
                [.. read.SelectMany(part => part.Traceroutes)], read.Sum(part => part.Skipped.Count), cancellation);
            position = Sequences.Max(position, Sequences.Min(batch.Latest, Now));
            if (Now - saved >= SaveInterval)
            {
                etag = await documents.Write(Name, Document.Pack(writer => writer.Time(position)), etag);
                saved = Now;
            }
        }
    }

    [LoggerMessage(61, LogLevel.Information, "Following RIPE Atlas measurements {Measurements} from {From}.")]
    private static partial void Following(ILogger logger, string measurements, string from);

    [LoggerMessage(62, LogLevel.Warning, "RIPE Atlas: {Trouble}.")]
    private static partial void Trouble(ILogger logger, string trouble);

    [LoggerMessage(63, LogLevel.Error, "Following RIPE Atlas stopped: {Reason}. It starts again in {Seconds} s.")]
    private static partial void Stopped(ILogger logger, string reason, double seconds);
}

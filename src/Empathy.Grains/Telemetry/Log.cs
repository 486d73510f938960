using Microsoft.Extensions.Logging;

namespace Empathy.Grains;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Debug, "Recovered {Journal} with {Pairs} pairs, replaying {Traceroutes} traceroutes, in {Seconds:0.0} s.")]
    public static partial void Recovered(ILogger logger, string journal, int pairs, long traceroutes, double seconds);

    [LoggerMessage(2, LogLevel.Warning, "The checkpoint of {Journal} failed and will be tried again.")]
    public static partial void CheckpointFailed(ILogger logger, string journal, Exception exception);

    [LoggerMessage(EventId = 3, Message = "A cycle of the analysis failed and will be done again.")]
    public static partial void CycleFailed(ILogger logger, LogLevel level, Exception exception);

    [LoggerMessage(4, LogLevel.Error, "The analysis has stopped, and the server is not ready. It has been tried {Attempts} times.")]
    public static partial void AnalysisStopped(ILogger logger, int attempts, Exception exception);

    [LoggerMessage(5, LogLevel.Information, "The analysis runs again.")]
    public static partial void AnalysisResumed(ILogger logger);

    [LoggerMessage(6, LogLevel.Error, "A stored document cannot be used.")]
    public static partial void DocumentDamaged(ILogger logger, Exception exception);

    [LoggerMessage(7, LogLevel.Information, "The store has been upgraded from format version {From} to {To}. Earlier releases now refuse it.")]
    public static partial void StoreUpgraded(ILogger logger, int from, int to);

    [LoggerMessage(57, LogLevel.Information, "The method has changed, so {Journal} learns again from its recent traceroutes.")]
    public static partial void Rebuilding(ILogger logger, string journal);

    [LoggerMessage(58, LogLevel.Information, "{Journal} has learned from {Replayed:N0} of the {Analysed:N0} traceroutes that it has had.")]
    public static partial void Rebuilt(ILogger logger, string journal, long replayed, long analysed);

    [LoggerMessage(59, LogLevel.Information, "The store as it was before the upgrade is kept in {Path}. Delete it when you need no way back.")]
    public static partial void StoreCopied(ILogger logger, string path);

    [LoggerMessage(33, LogLevel.Warning,
        "The clock jumped from {From:u} to {To:u}. Traceroutes from before the jump are now late. The gap does not count toward the retention.")]
    public static partial void ClockJumped(ILogger logger, DateTime from, DateTime to);

    [LoggerMessage(34, LogLevel.Warning, "The time of {Sources} of the sources has jumped ahead. The clock stays at {Clock:u} for now.")]
    public static partial void SourcesAhead(ILogger logger, int sources, DateTime clock);

    [LoggerMessage(32, LogLevel.Error,
        "The stored clock, {Clock:u}, is ahead of the real time, so correct traceroutes are late. "
        + "Check the time of this machine. If it is right, repair the store with --reanalyze and --discard-after.")]
    public static partial void ClockInFuture(ILogger logger, DateTime clock);

    [LoggerMessage(40, LogLevel.Warning,
        "Memory is nearly full, with {Pairs:N0} pairs and {UsedMiB:N0} of {LimitMiB:N0} MiB in use. New pairs are refused. "
        + "Add memory or silos.")]
    public static partial void MemoryNearlyFull(ILogger logger, long pairs, long usedMiB, long limitMiB);

    [LoggerMessage(41, LogLevel.Error,
        "Memory is full, with {Pairs:N0} pairs and {UsedMiB:N0} of {LimitMiB:N0} MiB in use. All traceroutes are refused. "
        + "Add memory or silos.")]
    public static partial void MemoryFull(ILogger logger, long pairs, long usedMiB, long limitMiB);

    [LoggerMessage(42, LogLevel.Information, "There is memory for new pairs again.")]
    public static partial void MemoryFreed(ILogger logger);
}

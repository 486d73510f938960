using Microsoft.Extensions.Logging;

namespace Empathy.Grains;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Debug, "Recovered {Journal} with {Pairs} pairs, replaying {Traceroutes} traceroutes, in {Seconds:0.0} s.")]
    public static partial void Recovered(ILogger logger, string journal, int pairs, long traceroutes, double seconds);

    [LoggerMessage(2, LogLevel.Warning, "The checkpoint of {Journal} failed and will be tried again. {Reason}")]
    public static partial void CheckpointFailed(ILogger logger, string journal, string reason);

    [LoggerMessage(EventId = 3, Message = "A round of the analysis failed and will be done again. {Reason}")]
    public static partial void RoundFailed(ILogger logger, LogLevel level, string reason);
}

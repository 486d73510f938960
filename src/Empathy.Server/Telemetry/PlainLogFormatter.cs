using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Empathy.Server;

/// <summary>One line for each entry, with an exception's cause but not its stack. The json formatter and OTLP have the rest.</summary>
internal sealed class PlainLogFormatter(TimeProvider time) : ConsoleFormatter(FormatterName)
{
    public const string FormatterName = "plain";

    /// <summary>
    /// False during startup. Framework exceptions are not logged then, because the command reports the failure more clearly.
    /// </summary>
    public static bool Started { get; set; }

    /// <summary>
    /// True during shutdown. Orleans' messages about undeliverable calls and grains are not logged then, because no data is lost.
    /// </summary>
    public static bool Stopping { get; set; }

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        var isOurs = logEntry.Category.StartsWith("Empathy.", StringComparison.Ordinal);
        var isFailureToStart = !Started && !isOurs && logEntry is { Exception: not null, LogLevel: >= LogLevel.Error };
        var isOrleansStopping = Stopping && logEntry.Category.StartsWith("Orleans.", StringComparison.Ordinal);
        if (isFailureToStart || isOrleansStopping)
        {
            return;
        }

        var level = logEntry.LogLevel switch
        {
            LogLevel.Warning => "warning: ",
            >= LogLevel.Error => "error: ",
            _ => "",
        };
        var cause = logEntry.Exception is { } exception ? Describe(exception.GetBaseException()) : "";
        var message = $"{FirstLine(logEntry.Formatter(logEntry.State, logEntry.Exception))} {cause}";
        textWriter.WriteLine(
            $"{time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture)} {level}{message.TrimEnd()}");
    }

    /// <summary>
    /// Describes an exception. An unexpected one also gets its type and the method that threw it, since its message is seldom enough.
    /// </summary>
    private static string Describe(Exception cause)
    {
        if (cause is StoreException || TransientFailure.Is(cause))
        {
            return FirstLine(cause.Message);
        }

        var frames = (cause.StackTrace ?? "").Split('\n', StringSplitOptions.TrimEntries);
        var frame = Array.Find(frames, frame => frame.Contains(" Empathy.", StringComparison.Ordinal)) ?? frames[0];
        return $"{cause.GetType().Name}: {FirstLine(cause.Message)} {frame.Split('(')[0]}";
    }

    private static string FirstLine(string? text) =>
        SafeText.ForTerminal(string.Concat((text ?? "").TakeWhile(c => c is not ('\r' or '\n'))));
}

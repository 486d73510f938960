using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Empathy.Server;

/// <summary>One line for each entry, with an exception's message but not its stack. The json formatter and OTLP have the rest.</summary>
internal sealed class PlainLogFormatter(TimeProvider time) : ConsoleFormatter(FormatterName)
{
    public const string FormatterName = "plain";

    /// <summary>Until the server has started, an exception ends the command, which reports it better.</summary>
    public static bool Started { get; set; }

    /// <summary>While the server stops, Orleans reports each call and grain that has nowhere to go. That loses nothing.</summary>
    public static bool Stopping { get; set; }

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        if ((logEntry.Exception is not null && logEntry.LogLevel >= LogLevel.Error && !Started)
            || (Stopping && logEntry.Category.StartsWith("Orleans.", StringComparison.Ordinal)))
        {
            return;
        }

        var level = logEntry.LogLevel switch
        {
            LogLevel.Warning => "warning: ",
            >= LogLevel.Error => "error: ",
            _ => "",
        };
        var cause = FirstLine(logEntry.Exception?.GetBaseException().Message);
        var message = $"{FirstLine(logEntry.Formatter(logEntry.State, logEntry.Exception))} {cause}";
        textWriter.WriteLine(
            $"{time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture)} {level}{message.TrimEnd()}");
    }

    private static string FirstLine(string? text) =>
        string.Concat((text ?? "").TakeWhile(c => c is not ('\r' or '\n')).Select(c => char.IsControl(c) ? '?' : c));
}

namespace Empathy.Cli;

internal static class ExitCode
{
    /// <summary>Done, perhaps with skipped records.</summary>
    public const int Done = 0;

    /// <summary>A file could not be read to its end, the input held no traceroute, or the server failed.</summary>
    public const int Failed = 1;

    public const int Usage = 2;

    /// <summary>What a shell reports for Ctrl+C.</summary>
    public const int Interrupted = 130;
}

/// <summary>The command line asks for something impossible. Ends with <see cref="ExitCode.Usage"/>.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>The command cannot go on, for a reason that the message gives in full. Ends with <see cref="ExitCode.Failed"/>.</summary>
internal sealed class FailureException(string message) : Exception(message);

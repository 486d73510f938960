using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Empathy.Cli;

/// <summary>
/// Ends the process with advice when any thread runs out of memory. Other threads may still be filling the heap, so the message is built in
/// advance and the failure path allocates nothing.
/// </summary>
internal static class OutOfMemory
{
    private const long SmallHeapHeadroom = 20 << 20;

    private static readonly long Limit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private static byte[]? _message;

    /// <summary>
    /// Builds the message. Also installs a handler for background threads, where running out of memory would abort the process.
    /// </summary>
    public static void Prepare(string? command)
    {
        _message = Encoding.UTF8.GetBytes(Message(command) + Environment.NewLine);
        if (!OperatingSystem.IsWindows())
        {
            Marshal.PrelinkAll(typeof(Libc));
        }

        ExceptionHandling.SetUnhandledExceptionHandler(EndProcessIfCause);
    }

    /// <summary>
    /// Throws if the heap is nearly full. Call it from work that fills the heap gradually, because at the hard limit the server GC can
    /// crash instead of throwing.
    /// </summary>
    public static void ThrowIfNear()
    {
        var headroom = Math.Max(Limit / 10, Math.Min(Limit / 3, SmallHeapHeadroom));
        if (GC.GetTotalMemory(forceFullCollection: false) < Limit - headroom)
        {
            return;
        }

        // Require some extra room after collecting. Otherwise full collections that free almost nothing would run back to back.
        GC.Collect();
        if (GC.GetTotalMemory(forceFullCollection: false) > Limit - headroom - (headroom / 4))
        {
            throw new InsufficientMemoryException();
        }
    }

    /// <summary>
    /// Ends the process if the error was caused by running out of memory. Returns false if it was not, or if <see cref="Prepare"/> was not
    /// called.
    /// </summary>
    public static bool EndProcessIfCause(Exception error)
    {
        if (_message is null || !IsCause(error))
        {
            return false;
        }

        // The lock is never released, so a second thread that runs out says nothing.
        Monitor.Enter(_message);
        if (!OperatingSystem.IsWindows())
        {
            Libc.Write(descriptor: 2, _message, _message.Length);
            Libc.Exit(ExitCode.Failed);
        }

        Console.OpenStandardError().Write(_message);
        Environment.Exit(ExitCode.Failed);
        return true;
    }

    private static bool IsCause(Exception? error)
    {
        if (error is not AggregateException many)
        {
            return error is not null && (error is OutOfMemoryException || IsCause(error.InnerException));
        }

        for (var i = 0; i < many.InnerExceptions.Count; i++)
        {
            if (IsCause(many.InnerExceptions[i]))
            {
                return true;
            }
        }

        return false;
    }

    private static string Message(string? command)
    {
        var advice = command switch
        {
            "analyze" => "Analyse a shorter period or fewer sources at a time, send the input to a server with `empathy ingest`, or",
            "balancers" => "Learn from a shorter period, or",
            "ingest" => "Send fewer files at a time, oldest first, with a smaller --batch, or",
            "convert" => "Convert one file at a time, or",
            "serve" => "Lower Empathy:Limits:PairsPerSilo, add silos, or",
            _ => "Ask for less at a time, or",
        };
        var consequence = command == "serve" ? "the server has stopped" : "the result is incomplete";
        return $"error: Memory ran out at the limit of {Limit >> 20:N0} MiB, so {consequence}. "
            + $"{advice} allow more memory: the limit is DOTNET_GCHeapHardLimit, or three quarters of a container's.";
    }

    /// <summary>Used because .NET's Console and Environment.Exit both allocate.</summary>
    private static class Libc
    {
        [DllImport("libc", EntryPoint = "write")]
        public static extern nint Write(int descriptor, byte[] bytes, nint count);

        [DllImport("libc", EntryPoint = "_exit")]
        public static extern void Exit(int code);
    }
}

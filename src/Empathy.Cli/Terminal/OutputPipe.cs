using System.Runtime.InteropServices;

namespace Empathy.Cli;

/// <summary>.NET discards what is written to a pipe that nobody reads, so a long command behind `| head` has to ask.</summary>
internal static class OutputPipe
{
    private const short ErrorOrHangUp = 0x8 | 0x10;

    public static bool IsClosed()
    {
        var request = new PollRequest(Descriptor: 1, Wanted: 0, Seen: 0);
        return !OperatingSystem.IsWindows() && Poll(ref request, 1, 0) > 0 && (request.Seen & ErrorOrHangUp) != 0;
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Wanted, short Seen);
}

namespace Empathy.Server;

/// <summary>
/// A silo that the others have declared dead must stop at once. Orleans would do that with a stack trace and a core dump.
/// </summary>
internal sealed class FatalErrors : IFatalErrorHandler
{
    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        Console.Error.WriteLine(
            $"error: This silo must stop, and can be started again at once. {(context ?? exception?.Message)?.Split('\n')[0]}");
        Environment.Exit(1);
    }
}

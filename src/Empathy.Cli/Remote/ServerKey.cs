namespace Empathy.Cli;

/// <summary>The key for a server. It is never an option, because everyone on a machine can see a command line.</summary>
internal static class ServerKey
{
    public const string Variable = "EMPATHY_KEY";
    public const string FileVariable = "EMPATHY_KEY_FILE";

    private static string? File => Environment.GetEnvironmentVariable(FileVariable) is { Length: > 0 } path ? path : null;

    /// <summary>Null if none is set. The file is read for each request, so that a command that runs for months outlives its key.</summary>
    public static string? Read()
    {
        var key = File is { } path ? FirstIn(path) : Environment.GetEnvironmentVariable(Variable)?.Trim();
        return string.IsNullOrEmpty(key) ? null
            : key.All(c => c is > ' ' and <= '~' and not ',') ? key
            : throw new UsageException($"{File ?? Variable} must hold one key, which has no spaces or commas and is all ASCII.");
    }

    /// <summary>What to do about an answer of 401 or 403.</summary>
    public static string Advice(bool wasSent) =>
        wasSent ? $"The key came from {File ?? Variable}." : $"Put a key in {Variable}, or the name of a file with one in {FileVariable}.";

    private static string FirstIn(string path)
    {
        try
        {
            return System.IO.File.ReadLines(path).Select(line => line.Trim()).FirstOrDefault(line => line is not ("" or ['#', ..]))
                ?? throw new UsageException($"{path} holds no key.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Its value is left out, in case the key itself was put there.
            throw new UsageException($"The file that {FileVariable} names {(Path.Exists(path) ? "cannot be read" : "does not exist")}.");
        }
    }
}

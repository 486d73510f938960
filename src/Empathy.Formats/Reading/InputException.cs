namespace Empathy.Formats;

/// <summary>Why an input could not be read to its end.</summary>
public enum InputFault
{
    /// <summary>It is cut off or damaged. What came before was read.</summary>
    Broken,

    /// <summary>It is in no known format.</summary>
    NotTraceroutes,

    /// <summary>It unpacks to more than the limit.</summary>
    TooLarge,
}

/// <summary>An input could not be read to its end. The message names it, the place and the cause.</summary>
/// <param name="fault">The kind of fault.</param>
/// <param name="message">For the user.</param>
/// <param name="inner">The cause, if it was an exception.</param>
public sealed class InputException(InputFault fault, string message, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>The kind of fault.</summary>
    public InputFault Fault => fault;

    internal static InputException NotTraceroutes(string name, string? why = null) =>
        new(InputFault.NotTraceroutes, $"{name}: {why ?? "not traceroutes in any known format"}");
}

namespace Empathy.Formats;

/// <summary>Why a record gives no traceroute. Returned rather than thrown, since half of an input can be pings.</summary>
internal sealed record Refusal(SkipReason Reason, string Detail)
{
    public static Refusal Invalid(string detail) => new(SkipReason.Invalid, detail);

    public static Refusal TooManyHops { get; } = new(SkipReason.TooLarge, $"more than {TracePath.MaxHops} hops");

    /// <summary>A piece of the input, short enough for a message.</summary>
    public static string Quote(string text) => text.Length <= 40 ? text : $"{text[..37]}...";
}

namespace Empathy.Cli;

/// <summary>Counts of the results of one type that `analyze` found and printed.</summary>
/// <param name="Noun">The type of result, such as "incident".</param>
/// <param name="Found">How many there are.</param>
/// <param name="Shown">How many of those the filters kept.</param>
internal sealed record Printed(string Noun, int Found, int Shown)
{
    /// <summary>Why nothing was found, if <see cref="EmptyResult"/> cannot explain it. A sentence that starts in lower case.</summary>
    public string? WhyNone { get; init; }
}

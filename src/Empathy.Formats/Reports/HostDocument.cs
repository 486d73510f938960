namespace Empathy.Formats;

/// <summary>The JSON form of a source or a destination.</summary>
/// <param name="Host">The source or destination, as the traceroutes spell it.</param>
public sealed record HostDocument(string Host) : OpenDocument
{
    /// <summary>What people call it, when that is known.</summary>
    public string? Name { get; init; }

    /// <summary>Whom to ask about it, when that is known.</summary>
    public string? Contact { get; init; }
}

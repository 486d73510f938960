namespace Empathy.Formats;

/// <summary>The JSON form of a source or a destination.</summary>
/// <param name="Host">The source or destination, as the traceroutes spell it.</param>
public sealed record HostDocument(string Host) : OpenDocument
{
    /// <summary>For a destination: the host name that was asked for, if <see cref="Host"/> is the address that it had.</summary>
    public string? Target { get; init; }

    /// <summary>What people call it, when that is known.</summary>
    public string? Name { get; init; }

    /// <summary>Whom to ask about it, when that is known.</summary>
    public string? Contact { get; init; }

    /// <summary>Adds to each destination the name by which it was asked for, if any.</summary>
    internal static HostDocument[] WithTargets(HostDocument[] destinations, IEnumerable<(Address Destination, Address? Name)> targets) =>
        Array.ConvertAll(destinations, host =>
            targets.FirstOrDefault(target => target.Name is not null && target.Destination.Text == host.Host).Name is { } name
                ? host with { Target = name.Text, Name = name.Text }
                : host);
}

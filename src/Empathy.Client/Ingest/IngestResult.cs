namespace Empathy.Client;

/// <summary>What became of a batch. All of it is stored: <see cref="Accepted"/> and <see cref="Late"/> add up to its size.</summary>
/// <param name="Accepted">Traceroutes that came in time, or were already stored.</param>
/// <param name="Late">Traceroutes that came too late to be analysed.</param>
/// <param name="Duplicates">How many of the accepted ones were already stored.</param>
[GenerateSerializer, Immutable, Alias("empathy.ingest-result")]
public readonly record struct IngestResult([property: Id(0)] long Accepted, [property: Id(1)] long Late, [property: Id(2)] long Duplicates)
{
    /// <summary>The outcome of two batches together.</summary>
    internal IngestResult Plus(IngestResult other) => new(Accepted + other.Accepted, Late + other.Late, Duplicates + other.Duplicates);
}

/// <summary>The cluster has too much work in hand. Send the same batch again a little later.</summary>
[GenerateSerializer, Alias("empathy.overloaded")]
public sealed class OverloadedException(string message) : Exception(message);

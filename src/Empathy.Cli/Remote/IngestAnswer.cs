namespace Empathy.Cli;

/// <summary>The response to a POST of traceroutes.</summary>
/// <param name="Accepted">Stored in time to be analysed. This includes duplicates.</param>
/// <param name="Late">Stored, but too late to be analysed.</param>
/// <param name="Rejected">Not stored.</param>
/// <param name="Errors">The place and cause of the first few rejections.</param>
/// <param name="Duplicates">How many of the accepted were already stored.</param>
/// <param name="Future">How many of the rejected were dated too far ahead of the server's clock.</param>
/// <param name="Refused">How many of the rejected were of new pairs, for which the server has no memory.</param>
internal sealed record IngestAnswer(
    long Accepted, long Late, long Rejected, IReadOnlyList<string> Errors, long Duplicates = 0, long Future = 0, long Refused = 0)
{
    public long Records => Accepted + Late + Rejected;

    public long NewlyStored => Accepted - Duplicates + Late;
}

namespace Empathy.Grains;

/// <summary>
/// What a checkpoint writes and deletes. Each document is asked for just before it is written, on another thread, so the functions must
/// hold only immutable values.
/// </summary>
/// <param name="Parts">The state, in pieces small enough to be one document each.</param>
/// <param name="Attachments">New documents that the state refers to by name, and that outlive this checkpoint.</param>
/// <param name="Expired">Attachments that it no longer refers to.</param>
internal sealed record CheckpointPlan(
    IReadOnlyList<Func<Document>> Parts, IReadOnlyList<(string Name, Func<Document> Pack)> Attachments, IReadOnlyList<string> Expired)
{
    private const int PartSize = 10_000;

    /// <summary>Parts that each hold a tag and then a list.</summary>
    public static IEnumerable<Func<Document>> Lists<T>(int tag, IEnumerable<T> items, Action<PackWriter, T> write, int partSize = PartSize) =>
        items.Chunk(partSize).Select(chunk => Deferred(writer =>
        {
            writer.Number(tag);
            writer.List(chunk, item => write(writer, item));
        }));

    public static Func<Document> Deferred(Action<PackWriter> write) => () => Document.Pack(write);
}

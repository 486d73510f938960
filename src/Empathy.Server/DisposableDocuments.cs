namespace Empathy.Server;

internal static class DisposableDocuments
{
    /// <summary>Reads a document that the server can do without. A damaged one is logged and deleted, so that it blocks nothing.</summary>
    public static async Task<(PackReader? Reader, string? ETag)> ReadOrDiscard(this Documents documents, string name)
    {
        try
        {
            return await documents.Read(name).ConfigureAwait(false);
        }
        catch (StoreException e) when (e.IsDamage)
        {
            await documents.Delete(name).ConfigureAwait(false);
            return default;
        }
    }
}

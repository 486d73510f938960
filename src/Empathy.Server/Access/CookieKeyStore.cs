using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Orleans.Storage;

namespace Empathy.Server;

/// <summary>
/// Keeps the keys with which ASP.NET Core encrypts cookies in the store, where every silo and every restart finds them. ASP.NET Core
/// reads them at startup and once a day, and adds one every 90 days.
/// </summary>
internal sealed class CookieKeyStore(Documents documents) : IXmlRepository
{
    public const string DocumentName = "cookie-keys";

    private string[] _keys = [];
    private string? _etag;

    public IReadOnlyCollection<XElement> GetAllElements()
    {
        (var reader, _etag) = Wait(() => documents.ReadOrDiscard(DocumentName));
        _keys = reader?.List(reader.Text) ?? [];
        return Array.ConvertAll(_keys, XElement.Parse);
    }

    public void StoreElement(XElement element, string friendlyName)
    {
        var document = Document.Pack(writer => writer.List([.. _keys, element.ToString()], writer.Text));
        try
        {
            Wait(() => documents.Write(DocumentName, document, _etag));
        }
        catch (InconsistentStateException)
        {
            // Another silo has just added a key, and would not know this one. ASP.NET Core reads the keys again, and uses that one.
        }
    }

    private static T Wait<T>(Func<Task<T>> call) => Task.Run(call).GetAwaiter().GetResult();
}

using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>Hands a document's bytes to a storage provider as they are, so that no CLR type name is stored.</summary>
internal sealed class DocumentSerializer : IGrainStorageSerializer
{
    public BinaryData Serialize<T>(T? input) => new(((Document)(object)input!).Bytes);

    public T Deserialize<T>(BinaryData input) => (T)(object)new Document { Bytes = input.ToArray() };
}

namespace Empathy.Grains;

/// <summary>The storage failed, or holds something that cannot be used. The message is meant for the operator.</summary>
[GenerateSerializer, Alias("empathy.store-failure")]
internal sealed class StoreException(string message) : Exception(message)
{
    public static StoreException Damaged(string name) =>
        new($"The stored document '{name}' is damaged or missing. Restore the store from a backup.");
}

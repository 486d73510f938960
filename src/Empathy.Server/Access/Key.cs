using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace Empathy.Server;

/// <summary>An access key. Only its id is kept: a digest, which has a fixed length and cannot leak the key if it is printed.</summary>
internal sealed class Key(string text, Rights rights)
{
    public const string Shape = "16 or more printable ASCII characters, without spaces or commas";

    private readonly string _id = IdOf(text);

    public Rights Rights => rights;

    public static string IdOf(string text) => Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public static bool IsWellFormed(string text) => text.Length >= 16 && text.All(c => c is > ' ' and <= '~' and not ',');

    /// <summary>Takes constant time.</summary>
    public bool HasId(string id) =>
        CryptographicOperations.FixedTimeEquals(MemoryMarshal.AsBytes(_id.AsSpan()), MemoryMarshal.AsBytes(id.AsSpan()));
}

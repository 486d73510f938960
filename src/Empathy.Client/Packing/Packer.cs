namespace Empathy.Client;

/// <summary>
/// A message with its own binary format. Messages that hold Core types need one, because Core does not reference Orleans.
/// </summary>
internal interface IPacked<out TSelf>
{
    void Write(PackWriter writer);

    static abstract TSelf Read(PackReader reader);
}

/// <summary>A packed message between two processes.</summary>
/// <param name="Bytes">The packed values.</param>
/// <param name="Version">Their <see cref="PackFormat"/>.</param>
[GenerateSerializer, Alias("empathy.packed")]
internal record struct PackedBytes([property: Id(0)] byte[] Bytes, [property: Id(1)] byte Version);

/// <summary>Tells Orleans how to send a packed message. Within one silo the message is immutable and passed as it is.</summary>
internal abstract class Packer<T> : IConverter<T, PackedBytes>
    where T : IPacked<T>
{
    public T ConvertFromSurrogate(in PackedBytes surrogate)
    {
        if (surrogate.Version != PackFormat.Latest)
        {
            throw new NotSupportedException(
                $"A message has format version {surrogate.Version}, and this release of Empathy uses version {PackFormat.Latest}. "
                + "Build the client with the Empathy.Client package of the server's release.");
        }

        return T.Read(new PackReader(surrogate.Bytes, surrogate.Version));
    }

    public PackedBytes ConvertToSurrogate(in T value)
    {
        using var writer = new PackWriter();
        value.Write(writer);
        return new PackedBytes(writer.Written.ToArray(), PackFormat.Latest);
    }
}

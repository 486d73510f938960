namespace Empathy.Formats;

/// <summary>A way to read a whole input. Register it in <see cref="TracerouteReader"/>.</summary>
internal interface IInputFormat
{
    /// <summary>Judges by the first bytes, after unpacking.</summary>
    bool Recognizes(ReadOnlySpan<byte> head);

    IEnumerable<ReadBatch> Read(Input input);
}

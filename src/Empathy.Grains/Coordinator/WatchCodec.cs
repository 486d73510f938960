namespace Empathy.Grains;

/// <summary>The stored form of a <see cref="Watch"/>.</summary>
internal static class WatchCodec
{
    public static Watch Read(PackReader reader) => new(reader.Text(), reader.Time(), reader.Flag(), reader.Immutable(() => ReadPair(reader)));

    public static void Write(PackWriter writer, Watch watch)
    {
        writer.Text(watch.Id);
        writer.Time(watch.Began);
        writer.Flag(watch.IsFinal);
        writer.List(watch.Pairs, pair =>
        {
            ReturnQuestions.Write(writer, pair.Question);
            ReturnAnswers.Write(writer, pair.Return);
        });
    }

    public static bool AreEqual(Watch one, Watch other) => one with { Pairs = other.Pairs } == other && one.Pairs.SequenceEqual(other.Pairs);

    private static (ReturnQuestion, Relief?) ReadPair(PackReader reader)
    {
        var question = ReturnQuestions.ReadQuestion(reader);
        return reader.Version >= 3
            ? (question, ReturnAnswers.ReadAnswer(reader))
            : (question, reader.Flag() && reader.Time() is var back ? new Relief(question.Signal, back, back) : null);
    }
}

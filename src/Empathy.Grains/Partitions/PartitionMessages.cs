namespace Empathy.Grains;

[Immutable, Alias("empathy.census-questions")]
internal sealed record CrossingQuestions(IReadOnlyList<CrossingQuestion> Items) : IPacked<CrossingQuestions>
{
    public static CrossingQuestions Read(PackReader reader) => new(reader.List(() => new CrossingQuestion(reader.Address(), reader.Time())));

    public void Write(PackWriter writer) => writer.List(Items, question =>
    {
        writer.Address(question.Address);
        writer.Time(question.Time);
    });
}

[Immutable, Alias("empathy.census-answers")]
internal sealed record CrossingAnswers(Crossings[] Items) : IPacked<CrossingAnswers>
{
    public static CrossingAnswers Read(PackReader reader) =>
        new(reader.List(() => new Crossings(reader.Count(), reader.Count(), reader.Count())));

    public void Write(PackWriter writer) => writer.List(Items, answer =>
    {
        writer.Number(answer.Left);
        writer.Number(answer.Joined);
        writer.Number(answer.Still);
    });
}

[Immutable, Alias("empathy.transition-keys")]
internal sealed record TransitionKeys(TransitionKey[] Items) : IPacked<TransitionKeys>
{
    public static TransitionKeys Read(PackReader reader) => new(reader.List(() => ReadKey(reader)));

    public static TransitionKey ReadKey(PackReader reader) => new(reader.Number(), reader.Time(), (Signal)reader.Number());

    public static void Write(PackWriter writer, TransitionKey key)
    {
        writer.Number(key.Pair);
        writer.Time(key.End);
        writer.Number((int)key.Signal);
    }

    public void Write(PackWriter writer) => writer.List(Items, key => Write(writer, key));
}

[Immutable, Alias("empathy.fetched-transitions")]
internal sealed record FetchedTransitions((TransitionKey Key, Transition Transition)[] Items) : IPacked<FetchedTransitions>
{
    public static FetchedTransitions Read(PackReader reader) => new(reader.List(() => (TransitionKeys.ReadKey(reader), reader.Transition())));

    public void Write(PackWriter writer) => writer.List(Items, item =>
    {
        TransitionKeys.Write(writer, item.Key);
        writer.Transition(item.Transition);
    });
}

/// <summary>The <see cref="PairCounts.Steps"/> of some pairs.</summary>
[Immutable, Alias("empathy.pair-count-steps")]
internal sealed record PairCountSteps(KeyValuePair<DateTime, int>[] Items) : IPacked<PairCountSteps>
{
    public static PairCountSteps Read(PackReader reader) => new(reader.List(() => KeyValuePair.Create(reader.Time(), reader.Count())));

    public static void Write(PackWriter writer, KeyValuePair<DateTime, int> step)
    {
        writer.Time(step.Key);
        writer.Number(step.Value);
    }

    public void Write(PackWriter writer) => writer.List(Items, step => Write(writer, step));
}

[Immutable, Alias("empathy.return-questions")]
internal sealed record ReturnQuestions(ReturnQuestion[] Items) : IPacked<ReturnQuestions>
{
    public static ReturnQuestions Read(PackReader reader) => new(reader.List(() => ReadQuestion(reader)));

    public static ReturnQuestion ReadQuestion(PackReader reader) => new(reader.Pair(), (Signal)reader.Number(), reader.Address(), reader.Time());

    public static void Write(PackWriter writer, ReturnQuestion question)
    {
        writer.Pair(question.Pair);
        writer.Number((int)question.Signal);
        writer.Address(question.Address);
        writer.Time(question.Since);
    }

    public void Write(PackWriter writer) => writer.List(Items, question => Write(writer, question));
}

[Immutable, Alias("empathy.return-answers")]
internal sealed record ReturnAnswers(Relief?[] Items) : IPacked<ReturnAnswers>
{
    public static ReturnAnswers Read(PackReader reader) => new(reader.List(() => ReadAnswer(reader)));

    public static Relief? ReadAnswer(PackReader reader) =>
        reader.Optional() is { } signal ? new Relief((Signal)signal, reader.Time(), reader.Time(), reader.Flag()) : null;

    public static void Write(PackWriter writer, Relief? answer)
    {
        writer.Optional((int?)answer?.Signal);
        if (answer is { } relief)
        {
            writer.Time(relief.At);
            writer.Time(relief.KnownAt);
            writer.Flag(relief.IsUnseen);
        }
    }

    public void Write(PackWriter writer) => writer.List(Items, answer => Write(writer, answer));
}

[RegisterConverter]
internal sealed class PairCountStepsPacker : Packer<PairCountSteps>;

[RegisterConverter]
internal sealed class ReturnQuestionsPacker : Packer<ReturnQuestions>;

[RegisterConverter]
internal sealed class ReturnAnswersPacker : Packer<ReturnAnswers>;

[RegisterConverter]
internal sealed class CrossingQuestionsPacker : Packer<CrossingQuestions>;

[RegisterConverter]
internal sealed class CrossingAnswersPacker : Packer<CrossingAnswers>;

[RegisterConverter]
internal sealed class TransitionKeysPacker : Packer<TransitionKeys>;

[RegisterConverter]
internal sealed class FetchedTransitionsPacker : Packer<FetchedTransitions>;

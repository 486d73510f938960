namespace Empathy.Grains;

/// <summary>One analysis of a store's traceroutes: its journals and its clock. A reanalysis replaces it by another.</summary>
/// <param name="Number">Tells its documents from those of other generations. A store starts with 0.</param>
/// <param name="Options">The options that shape it.</param>
/// <param name="Discards">Every --discard-after time that this or an earlier generation has applied. None is applied twice.</param>
/// <param name="Began">The real time at which the reanalysis that made it began.</param>
internal sealed record Generation(int Number, StoreOptions Options, DateTime[] Discards, DateTime Began)
{
    public static Generation First(StoreOptions options) => new(0, options, [], DateTime.MinValue);

    /// <summary>The stored name of a journal, or of the clock, in the generation with this number.</summary>
    public static string NameIn(int number, string name) => number == 0 ? name : $"generation-{number}/{name}";

    public static Generation Read(PackReader reader) =>
        new(reader.Count(), StoreOptions.Read(reader), reader.List(reader.Time), reader.Time());

    public void Write(PackWriter writer)
    {
        writer.Number(Number);
        Options.Write(writer);
        writer.List(Discards, writer.Time);
        writer.Time(Began);
    }

    public Journal[] PartitionJournals(Documents documents) =>
        [.. Enumerable.Range(0, Options.Partitions).Select(number => new Journal(documents, PartitionLog.JournalName(number), Number))];

    public Journal ReportJournal(Documents documents) => new(documents, Archive.JournalName, Number);

    public Journal[] Journals(Documents documents) => [.. PartitionJournals(documents), ReportJournal(documents)];
}

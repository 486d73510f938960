namespace Empathy.Formats;

/// <summary>
/// Gives entries such as milan/trace.log and rome/trace.log different sources, as for files in a folder. A repeated file name is known only
/// at the end of the archive, so traceroutes that take their source from the entry's name are held until then.
/// </summary>
internal sealed class EntrySources
{
    private readonly List<(ArchiveEntry Entry, ReadBatch Batch)> _held = [];

    /// <summary>
    /// The file name to infer a source from. If it holds only a time, the folder's name or else the archive's is put before it.
    /// </summary>
    public static string NameOf(ArchiveEntry entry, Input archive)
    {
        var name = entry.FileName[..Math.Min(entry.FileName.Length, Interner.MaxNameLength)];
        return SourceOf(name) is not null ? name : $"{FolderOf(entry) ?? SourceOf(archive.Options.FileName?.Invoke())}/{name}";
    }

    public bool TryHold(ArchiveEntry entry, ReadBatch batch)
    {
        var takesName = batch.Notes.Any(note => note.Topic == RunCompleter.SourceTopic)
            || (_held is [.., var last] && ReferenceEquals(last.Entry, entry));
        if (takesName)
        {
            _held.Add((entry, batch));
        }

        return takesName;
    }

    public IEnumerable<ReadBatch> Release()
    {
        var folders = _held.Select(held => (Source: SourceOf(held.Entry.FileName), Folder: FolderOf(held.Entry))).Distinct()
            .ToLookup(file => file.Source);
        using var interner = Interner.Rent();
        foreach (var (entry, batch) in _held)
        {
            var source = SourceOf(entry.FileName);
            var longer = $"{FolderOf(entry)}/{source}".TrimStart('/');
            yield return source is null || folders[source].Count() == 1 || !Interner.IsName(longer)
                ? batch
                : Rename(batch, source, longer, interner);
        }
    }

    private static string? SourceOf(string? name) =>
        name is null or { Length: > Interner.MaxNameLength } ? null : FileNameFacts.Of(name).Source;

    private static string? FolderOf(ArchiveEntry entry) => SourceOf(entry.Folder);

    private static ReadBatch Rename(ReadBatch batch, string source, string longer, Interner interner)
    {
        var origin = interner.Pair(source, source).Origin;
        Pair Renamed(Pair pair) => pair.Origin == origin ? interner.Pair(longer, pair.Destination, pair.Series, pair.TargetName) : pair;
        return batch with
        {
            Traceroutes = [.. batch.Traceroutes.Select(traceroute => traceroute with { Pair = Renamed(traceroute.Pair) })],
            Notes = [.. batch.Notes.Select(note => note with { Text = note.Text.Replace($"'{source}'", $"'{longer}'") })],
        };
    }
}

namespace Empathy.Server;

/// <summary>Cuts a <see cref="ReportBundle"/> into lines that any reader of JSON Lines takes, and puts it together again.</summary>
internal sealed class BundleLines
{
    private const int BytesPerLine = 256 << 10;

    private readonly List<byte> _pieces = [];

    /// <summary>True while it waits for the rest of a bundle.</summary>
    public bool IsUnfinished => _pieces.Count > 0;

    public static IEnumerable<BackupLine> Of(ReportBundle bundle)
    {
        byte[][] pieces = [.. Document.Pack(bundle.Write).Bytes.Chunk(BytesPerLine)];
        return pieces.Select((piece, index) => new BackupLine(BackupPart.Reports) { Data = piece, Continues = index < pieces.Length - 1 ? true : null });
    }

    /// <summary>Like <see cref="Add"/>, and only counts the reports.</summary>
    public BackupCounts Count(BackupLine line) => Add(line) is { } bundle ? BackupCounts.Of(bundle) : BackupCounts.None;

    /// <summary>Returns the bundle that this line completes, if it does.</summary>
    /// <exception cref="InvalidDataException">The bundle is damaged.</exception>
    public ReportBundle? Add(BackupLine line)
    {
        _pieces.AddRange(line.Data ?? []);
        if (line.Part != BackupPart.Reports || line.Continues == true)
        {
            return null;
        }

        var document = new Document { Bytes = [.. _pieces] };
        _pieces.Clear();
        try
        {
            return ReportBundle.Read(document.Open("reports"));
        }
        catch (Exception e) when (e is StoreException or ArgumentException or IndexOutOfRangeException or OverflowException)
        {
            throw new InvalidDataException("the reports in the backup are damaged");
        }
    }
}

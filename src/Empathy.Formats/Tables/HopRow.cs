using System.Globalization;

namespace Empathy.Formats;

/// <summary>What the rows of one run have in common, apart from their time.</summary>
internal readonly record struct RunKey(string? Source, string? Destination, string? TargetName, string? Series, string? Id);

/// <summary>One row of a table of hops.</summary>
internal sealed class HopRow
{
    /// <summary>A higher number in a column "probe" is the id of a source, as at RIPE Atlas.</summary>
    private const int MostProbesPerHop = 10;

    private readonly string[] _cells;
    private readonly HopColumns _columns;

    /// <summary>A blank cell repeats the row above, as long as the hop number does not go down.</summary>
    public HopRow(string[] cells, HopColumns columns, long line, HopRow? above)
    {
        (_cells, _columns, Line) = (cells, columns, line);
        var number = HopNumber.Measure(Cell(columns.Hop));
        var isFurtherHost = Cell(columns.Hop) is null && Cell(columns.Address) is not null && Cell(columns.Rtt) is null;
        Hop = number % 1 == 0 ? (int)Math.Min(number!.Value, int.MaxValue) : isFurtherHost ? above?.Hop : null;
        above = Hop < above?.Hop ? null : above;

        var probeIsSource = columns.Source < 0 && ProbeNumber is null;
        var targetName = Name(columns.TargetName);
        var isAboveTarget = targetName is null || targetName == above?.Key.TargetName;
        Key = new RunKey(
            Name(probeIsSource ? columns.Probe : columns.Source) ?? above?.Key.Source,
            Name(columns.Destination) ?? (isAboveTarget ? above?.Key.Destination : targetName),
            targetName ?? (Cell(columns.Destination) is null ? above?.Key.TargetName : null),
            Name(columns.Series) ?? above?.Key.Series,
            Name(columns.RunId) ?? above?.Key.Id);
        Time = Cell(columns.Time) is { } time ? $"{Cell(columns.Date)} {time}".TrimStart() : above?.Time;
    }

    public long Line { get; }

    /// <summary>Null if it cannot be read.</summary>
    public int? Hop { get; }

    public RunKey Key { get; }

    public string? Time { get; }

    public int CellCount => _cells.Length;

    public string FirstCell => _cells[0];

    /// <summary>True for the sums that a spreadsheet puts under a table.</summary>
    public bool IsTotal => Address is null && FirstCell.TrimEnd(':').ToUpperInvariant() is "TOTAL" or "GRAND TOTAL" or "SUM" or "AVERAGE";

    public string? Address => Cell(_columns.Address);

    public double? ProbeNumber => HopNumber.Measure(Cell(_columns.Probe)) is <= MostProbesPerHop and var number ? number : null;

    /// <summary>The loss, without any percent sign.</summary>
    public double? Loss => Figure(_columns.Loss);

    /// <summary>True when a cell that the header has no title for is not blank, so that any cell could be in the wrong column.</summary>
    public bool HasExtraCells => _cells.Skip(_columns.Count).Any(cell => cell != "");

    /// <summary>Records the row as a hop of a run. If the hop has several rows, each is a probe.</summary>
    public void AddTo(RunBuilder run, int hop, bool isProbe, bool lossIsPercent)
    {
        var (host, name) = HostText.Split(Address ?? "");
        var hosts = name is null ? AddressList.Split(host) : [host];
        name ??= hosts.Length == 1 && _columns.Name != _columns.Address ? Cell(_columns.Name) : null;
        var isAnswered = false;
        foreach (var each in hosts)
        {
            isAnswered |= run.Add(hop, each, Figure(_columns.Rtt), name);
        }

        run.Count(hop, sent: isProbe ? 1 : 0, answered: isProbe && isAnswered ? 1 : 0);
        var probeRtts = _columns.ProbeRtts.Select(Figure).ToArray();
        run.Count(hop, sent: probeRtts.Length, answered: probeRtts.Count(rtt => rtt is not null));

        var isPercent = lossIsPercent || Cell(_columns.Loss) is [.., '%'];
        var sent = Figure(_columns.Sent);
        var loss = (Loss / (isPercent ? 100 : 1)) ?? HopSummary.Share(sent - Figure(_columns.Received), sent);
        var best = Figure(_columns.Best) ?? probeRtts.Aggregate((double?)null, RoundTrips.Faster);
        if (new HopSummary(best, Figure(_columns.Mean), loss) is var summary && summary != default)
        {
            run.Summarize(hop, summary);
        }
    }

    private string? Cell(int index) => index >= 0 && index < _cells.Length && _cells[index] != "" ? _cells[index] : null;

    private string? Name(int index) => Cell(index) is { } text ? Accents.Compose(text) : null;

    /// <summary>Null for a blank or a mark of silence, and NaN for anything else that is no number.</summary>
    private double? Figure(int index) =>
        Cell(index) is not { } text || HostText.IsSilence(text) ? null : Number(text.AsSpan().TrimEnd(" ms%"));

    private static double Number(ReadOnlySpan<char> text) =>
        HopNumber.Figure(text)
        ?? (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN);
}

using System.Text.RegularExpressions;

namespace Empathy.Formats;

/// <summary>The rows of a table that belong to one run.</summary>
internal sealed partial class TableRun
{
    /// <summary>The longest pause between two hops, in a table that gives each its own time.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);

    private readonly DateTime? _time;
    private readonly Stamp? _stamp;
    private DateTime _lastClockTime;

    public TableRun(HopRow first, bool timeIsUtc)
    {
        Rows.Add(first);
        if (first.Time is not { } text)
        {
            return;
        }

        // Only a Unix time is accepted as a number. Any other could be a spreadsheet's day count, or a time that it has rounded.
        var isNumber = Number().IsMatch(text);
        if ((!isNumber || UnixTime().IsMatch(text)) && Timestamps.Parse(text.Replace(',', '.'), null, out var time) is null)
        {
            _time = time;
        }
        else if (text.Length <= Interner.MaxNameLength && StampText.InLine(text) is { } stamp)
        {
            _stamp = timeIsUtc && stamp is { Offset: null, ZoneName: null } ? stamp with { Offset = TimeSpan.Zero } : stamp;
        }
        else
        {
            Refusal = Refusal.Invalid($"the time '{Refusal.Quote(text)}' is neither Unix seconds nor a date with a time of day");
        }

        var day = _stamp?.Date(DateOrder.MonthFirst) ?? _stamp?.Date(DateOrder.DayFirst);
        _lastClockTime = ClockTime = _time ?? (day + _stamp?.TimeOfDay) ?? default;
    }

    public List<HopRow> Rows { get; } = [];

    public Refusal? Refusal { get; set; }

    /// <summary>An approximate time, which is good enough to sort the rows of one pair.</summary>
    public DateTime ClockTime { get; }

    public RunKey Key => Rows[0].Key;

    /// <summary>Appends rows with a slightly later time, if their hops continue where these stop. Returns true if it did.</summary>
    public bool TryJoin(TableRun later)
    {
        var (last, next) = (Rows.MaxBy(row => (row.Hop, row.ProbeNumber))!, later.Rows.MinBy(row => (row.Hop, row.ProbeNumber))!);
        var isFurtherProbe = next.Hop == last.Hop && (next.ProbeNumber > last.ProbeNumber || next.Hop > Rows.Min(row => row.Hop));
        var isSoon = Rows[0].Time is not null && later.ClockTime - _lastClockTime <= LongestPause;
        if (!isSoon || !(next.Hop > last.Hop || isFurtherProbe) || Rows.Count > 4 * TracePath.MaxHops)
        {
            return false;
        }

        Rows.AddRange(later.Rows);
        (Refusal, _lastClockTime) = (Refusal ?? later.Refusal, later.ClockTime);
        return true;
    }

    public RunBuilder Fill(RunBuilder run, bool lossIsPercent)
    {
        var (destination, name) = Key.Destination is { } to ? HostText.Split(to) : default;
        (run.Source, run.Destination, run.TargetName, run.Series) = (Key.Source, destination, name ?? Key.TargetName, Key.Series);
        (run.Time, run.Stamp, run.IsFromTable, run.Refusal) = (_time, _stamp, true, Refusal);

        // A hop 0 is either the source itself, or the first of a table that counts from 0.
        var offset = Rows.Exists(row => row.Hop == 0 && row.Address != Key.Source) ? 1 : 0;
        foreach (var hop in Rows.Where(row => row.Hop is not null).GroupBy(row => row.Hop!.Value).OrderBy(hop => hop.Key))
        {
            var isProbe = hop.Count() > 1;
            foreach (var row in hop)
            {
                row.AddTo(run, Math.Min(hop.Key, TracePath.MaxHops + 1) + offset, isProbe, lossIsPercent);
            }
        }

        return run;
    }

    [GeneratedRegex("^[-+0-9.,eE]+$")]
    private static partial Regex Number();

    [GeneratedRegex("^[0-9]{9,13}([.,][0-9]+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex UnixTime();
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace Empathy.Cli;

/// <summary>What became of the traceroutes that `ingest` has sent.</summary>
internal sealed partial class IngestTally
{
    private const int NamedErrors = 5;

    private readonly List<string> _errors = [];
    private long _accepted;
    private long _late;
    private long _duplicates;
    private long _future;

    public long Stored => _accepted + _late;

    public long Rejected { get; private set; }

    /// <summary>Rejected because the server has no memory for their pairs, and not stored since. Nothing is wrong with them.</summary>
    public long Refused { get; private set; }

    /// <summary>Refused at first, and stored only once they were too late to be analysed.</summary>
    public long LateAfterRefusal { get; private set; }

    public long Sent => Stored + Rejected;

    public void Add(IngestAnswer answer, IReadOnlyList<Traceroute> batch)
    {
        _accepted += answer.Accepted;
        _late += answer.Late;
        _duplicates += answer.Duplicates;
        _future += answer.Future;
        Rejected += answer.Rejected;
        Refused += answer.Refused;
        _errors.AddRange(answer.Errors.Take(NamedErrors - _errors.Count).Select(error => NameTheRecord(error, batch)));
    }

    /// <summary>Takes the answer to a batch that was sent again. What is new in it had been refused before.</summary>
    public void AddRepeat(IngestAnswer answer)
    {
        _accepted += answer.Accepted - answer.Duplicates;
        _late += answer.Late;
        LateAfterRefusal += answer.Late;
        Rejected -= answer.NewlyStored;
        Refused -= answer.NewlyStored;
    }

    /// <summary>The last repeat was taken whole. Any that still count as refused were stored by another request in between.</summary>
    public void EndRefusals()
    {
        _accepted += Refused;
        _duplicates += Refused;
        Rejected -= Refused;
        Refused = 0;
    }

    public void Report(Terminal terminal)
    {
        var rejected = Rejected > 0 ? $", {Rejected:N0} rejected" : "";
        terminal.Say($"Sent {Words.Count(Sent, "traceroute")}: {_accepted - _duplicates:N0} new, {_duplicates:N0} already stored, "
            + $"{_late:N0} late{rejected}.");
        if (LateAfterRefusal > 0)
        {
            terminal.Warn($"The server had no memory for {Words.Count(LateAfterRefusal, "traceroute")} of new pairs until it was too late: "
                + "stored, but not analysed. It needs more memory or more silos.");
        }

        if (_late > LateAfterRefusal)
        {
            terminal.Warn($"{Words.Count(_late - LateAfterRefusal, "traceroute")} came too late: stored, but not analysed, "
                + "because the server's time has moved on. "
                + "Send older data first and all sources together, or raise the server's --lateness.");
        }

        ReportRejected(terminal);
    }

    public void ReportRejected(Terminal terminal)
    {
        if (Rejected == 0)
        {
            return;
        }

        (long Count, string Reason)[] reasons =
        [
            (_future, "dated ahead of the server's clock"),
            (Refused, "of new pairs, for which it has no memory"),
            (Rejected - _future - Refused, "that it could not read"),
        ];
        var counts = reasons.Where(reason => reason.Count > 0).Select(reason => $"{reason.Count:N0} {reason.Reason}");
        terminal.Warn($"The server rejected {Words.Count(Rejected, "record")}: {string.Join("; ", counts)}.");
        _errors.ForEach(error => terminal.Say($"  {error}"));
    }

    [GeneratedRegex(@"^body:([0-9]{1,9}): ")]
    private static partial Regex LineOfBody();

    /// <summary>
    /// Replaces the line number in a server's error with the record's pair and time, since the user never sees the request.
    /// </summary>
    private static string NameTheRecord(string error, IReadOnlyList<Traceroute> batch)
    {
        var place = LineOfBody().Match(error);
        var line = place.Success ? int.Parse(place.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : 0;
        if (line < 1 || line > batch.Count)
        {
            return error;
        }

        var traceroute = batch[line - 1];
        return $"{traceroute.Pair} at {Timestamps.Format(traceroute.Time)}: {error[place.Length..]}";
    }
}

namespace Empathy.Cli;

/// <summary>The summary that `analyze` prints last: the counts and, if the result is empty, the reason.</summary>
internal sealed class AnalysisSummary(TracerouteSet traceroutes, Analysis analysis)
{
    public string Counts
    {
        get
        {
            var duplicates = traceroutes.Duplicates == 0 ? "" : $" (and {Words.Count(traceroutes.Duplicates, "duplicate")})";
            var local = analysis.Incidents.Count(incident => incident.IsLocal) is var count and > 0 ? $" ({count:N0} local)" : "";
            return $"{Words.Count(traceroutes.Count, "traceroute")}{duplicates}, {Words.Count(traceroutes.PairCount, "pair")}, "
                + $"{Words.Count(analysis.TransitionCount, "transition")}, {Words.Count(analysis.Events.Count, "event")}, "
                + $"{Words.Count(analysis.Incidents.Count, "incident")}{local}.";
        }
    }

    public string? Remark(Printed printed) => Remark(printed.Noun, printed.Found, printed.Shown, printed.WhyNone);

    public string? Remark(string noun, int found, int shown, string? whyNone = null)
    {
        if (shown < found)
        {
            return $"The filters kept {shown:N0} of {Words.Count(found, noun)}.";
        }

        var foundNothing = found == 0 && traceroutes.PairCount > 0;
        return foundNothing ? $"No {noun}s: {whyNone ?? new EmptyResult(traceroutes, analysis).Reason()}" : null;
    }
}

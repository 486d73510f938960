namespace Empathy.Formats;

/// <summary>Reads a result of firmware 1, which is the text output of traceroute with the word NEWLINE for each line break.</summary>
internal static class AtlasText
{
    public static Refusal? Read(string text, string probe, string? measurement, DateTime time, RecordContext context)
    {
        Entry? first = null;
        var log = new TextLog(context.Interner, entry => first ??= entry is Run or Refused ? entry : null, new RunContextTracker());
        foreach (var line in text.Split(["NEWLINE", "\n"], StringSplitOptions.RemoveEmptyEntries))
        {
            log.Read(new TextLine(1, line, IsEnded: true));
        }

        log.End();
        if (first is not Run { Destination: { } destination } run)
        {
            return (first as Refused)?.Refusal
                ?? new Refusal(SkipReason.FailedMeasurement, $"probe {probe} gave no traceroute: {Refusal.Quote(text)}");
        }

        var pair = context.Interner.Pair(probe, destination, measurement, run.TargetName);
        context.Traceroutes.Add(new Traceroute(pair, time, run.Path, run.End == pair.Target ? run.Rtt : null) { Timings = run.Timings });
        if (run.TimingFault is { } fault)
        {
            context.SkipTimings(fault);
        }

        return null;
    }
}

namespace Empathy.Testing;

internal static class Spelled
{
    /// <summary>Every field of a report, without the cluster's own codec, so that a field which that forgets shows as a difference.</summary>
    public static string Out(Report report) =>
        $"{report.Id} {Out(report.Window)} {report.Type} {(report is Incident incident ? Details(incident) : ((InferredEvent)report).Degradation)} "
        + $"{string.Join(',', report.Addresses.Select(a => $"{a}@{a.Owner}"))} {string.Join(',', report.Transitions.Select(Out))}";

    private static string Details(Incident i) =>
        $"{i.Kind} {i.State} {i.Severity} {i.Where} over {i.Over:o} still {i.StillAffected} repeats {i.Repeats} changes {i.Changes} {i.Duration} "
        + $"{Out(i.LastBegan)} {i.IsDaily} {i.Recovers} {string.Join(',', i.AlsoRecovers)} {string.Join(',', i.Suspects)} {string.Join(',', i.Events)}";

    private static string Out(Transition t) =>
        $"{t.Pair} {t.Pair.TargetName} {Out(t.Window)} {t.Before}>{t.After} {string.Join(' ', t.ChangedSet)} {t.RttBefore} {t.RttAfter} {t.Degradation}";

    private static string Out(Window? window) => $"{window?.Start:o} {window?.End:o}";
}

namespace Empathy.Client;

/// <summary>The binary form of events and incidents.</summary>
internal static class ReportPacking
{
    public static void Report(this PackWriter writer, Report report)
    {
        writer.Text(report.Id);
        writer.Window(report.Window);
        writer.Number((int)report.Type);
        writer.List(report.Addresses, writer.Address);
        writer.List(report.Transitions, writer.Transition);
        writer.Flag(report is Incident);
        if (report is not Incident incident)
        {
            writer.Optional((int?)((InferredEvent)report).Degradation);
            return;
        }

        writer.Number((int)incident.Kind);
        writer.Number((int)incident.State);
        writer.List(incident.Suspects, suspect =>
        {
            writer.Address(suspect.Address);
            writer.Number((int)suspect.Role);
            writer.Number(suspect.Left);
            writer.Number(suspect.Joined);
            writer.Number(suspect.Still);
        });
        writer.List(incident.Events, writer.Text);
        writer.Text(incident.Recovers);
        writer.Optional(incident.Duration?.Ticks);
        writer.Number(incident.Changes);
        WriteAdditions(writer, incident);
        writer.Optional(incident.StillAffected);
        writer.Optional((int?)incident.Where);
        writer.Number(incident.Repeats);
    }

    public static Report Report(this PackReader reader)
    {
        var (id, window, type) = (reader.Text(), reader.Window(), (EventType)reader.Number());
        var (addresses, transitions) = (reader.List(reader.Address), reader.List(reader.Transition));
        if (!reader.Flag())
        {
            return new InferredEvent
            {
                Id = id,
                Window = window,
                Type = type,
                Addresses = addresses,
                Transitions = transitions,
                Degradation = (IncidentKind?)reader.Additions?.Optional(),
            };
        }

        var incident = new Incident
        {
            Id = id,
            Window = window,
            Type = type,
            Addresses = addresses,
            Transitions = transitions,
            Kind = (IncidentKind)reader.Number(),
            State = (IncidentState)reader.Number(),
            Suspects = reader.List(() => ReadSuspect(reader)),
            Events = reader.List(reader.Text),
            Recovers = reader.OptionalText(),
            Duration = reader.Optional() is { } ticks ? new TimeSpan(ticks) : null,
            Changes = reader.Count(),
        };
        incident = reader.Additions is { } additions ? ReadAdditions(additions, incident) : incident with { Severity = SeverityRule.ByPathsAlone(incident) };
        return reader.Version < 3
            ? incident
            : incident with { StillAffected = (int?)reader.Optional(), Where = (Whereabouts?)reader.Optional(), Repeats = reader.Count() };
    }

    private static Suspect ReadSuspect(PackReader reader) =>
        new(reader.Address(), (SuspectRole)reader.Number(), reader.Count(), reader.Count(), reader.Count());

    private static void WriteAdditions(PackWriter writer, Incident incident)
    {
        writer.Number((int)incident.Severity);
        writer.Optional(incident.Over?.Ticks);
        writer.List(incident.AlsoRecovers, writer.Text);
        writer.Flag(incident.IsDaily);
        writer.OptionalWindow(incident.LastBegan);
        foreach (var suspect in incident.Suspects)
        {
            writer.Number(suspect.Affected);
        }
    }

    private static Incident ReadAdditions(PackReader reader, Incident incident) => incident with
    {
        Severity = (Severity)reader.Number(),
        Over = reader.Optional() is { } ticks ? new DateTime(ticks, DateTimeKind.Utc) : null,
        AlsoRecovers = reader.List(reader.Text),
        IsDaily = reader.Flag(),
        LastBegan = reader.OptionalWindow(),
        Suspects = [.. incident.Suspects.Select(suspect => suspect with { Affected = reader.Count() })],
    };
}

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
    }

    public static Report Report(this PackReader reader)
    {
        var (id, window, type) = (reader.Text(), reader.Window(), (EventType)reader.Number());
        var (addresses, transitions) = (reader.List(reader.Address), reader.List(reader.Transition));
        return !reader.Flag()
            ? new InferredEvent { Id = id, Window = window, Type = type, Addresses = addresses, Transitions = transitions }
            : new Incident
            {
                Id = id,
                Window = window,
                Type = type,
                Addresses = addresses,
                Transitions = transitions,
                Kind = (IncidentKind)reader.Number(),
                State = (IncidentState)reader.Number(),
                Suspects = reader.List(() => new Suspect(reader.Address(), (SuspectRole)reader.Number(), reader.Count(), reader.Count(), reader.Count())),
                Events = reader.List(reader.Text),
                Recovers = reader.OptionalText(),
                Duration = reader.Optional() is { } ticks ? new TimeSpan(ticks) : null,
                Changes = reader.Count(),
            };
    }
}

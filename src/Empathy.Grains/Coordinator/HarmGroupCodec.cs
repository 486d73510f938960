namespace Empathy.Grains;

/// <summary>The stored form of a <see cref="HarmGroup"/>.</summary>
internal static class HarmGroupCodec
{
    public static HarmGroup Read(PackReader reader)
    {
        var group = new HarmGroup
        {
            Id = reader.Text(),
            Signal = (Signal)reader.Number(),
            CountedAt = reader.Time(),
            Round = new TimeSpan(reader.Number()),
            Window = reader.Window(),
            HasFinalWindow = reader.Flag(),
            LastBegan = reader.OptionalWindow(),
            Changes = reader.Count(),
            IsDaily = reader.Flag(),
            IsProven = reader.Flag(),
            IsCutOff = reader.Flag(),
            Repeats = (int?)reader.Optional(),
            OpenUntil = reader.Time(),
        };
        return Filled(group, reader.List(reader.Text), reader.List(reader.Transition), reader.Addresses().Zip(CrossingAnswers.Read(reader).Items));
    }

    public static void Write(PackWriter writer, HarmGroup group)
    {
        writer.Text(group.Id);
        writer.Number((int)group.Signal);
        writer.Time(group.CountedAt);
        writer.Number(group.Round.Ticks);
        writer.Window(group.Window);
        writer.Flag(group.HasFinalWindow);
        writer.OptionalWindow(group.LastBegan);
        writer.Number(group.Changes);
        writer.Flag(group.IsDaily);
        writer.Flag(group.IsProven);
        writer.Flag(group.IsCutOff);
        writer.Optional(group.Repeats);
        writer.Time(group.OpenUntil);
        writer.List(group.Events, writer.Text);
        writer.List(group.Members, writer.Transition);
        writer.Addresses([.. group.Counts.Keys]);
        new CrossingAnswers([.. group.Counts.Values]).Write(writer);
    }

    /// <summary>Format version 2 kept a slowdown or loss that could come again as its incident.</summary>
    public static HarmGroup OfVersion2(Flap open)
    {
        var incident = open.Incident;
        var group = new HarmGroup
        {
            Id = incident.Id,
            Signal = incident.Kind.ToSignal(),
            CountedAt = incident.Window.Middle,
            Round = Candidate.RoundOf([.. incident.Transitions]),
            Window = incident.Window,
            HasFinalWindow = true,
            LastBegan = incident.LastBegan,
            Changes = incident.Changes,
            IsDaily = incident.IsDaily,
            IsProven = true,
            Repeats = 0,
            OpenUntil = open.OpenUntil,
        };
        var counts = incident.Suspects.Select(suspect => (suspect.Address, new Crossings(suspect.Left, suspect.Joined, suspect.Still)));
        return Filled(group, incident.Events, incident.Transitions, counts);
    }

    private static HarmGroup Filled(HarmGroup group, IEnumerable<string> events, IEnumerable<Transition> members, IEnumerable<(Address, Crossings)> counts)
    {
        group.Events.AddRange(events);
        foreach (var member in members)
        {
            group.Add(member);
        }

        foreach (var (address, crossings) in counts)
        {
            group.Counts[address] = crossings;
        }

        group.IsFrozen = true;
        return group;
    }
}

namespace Empathy.Formats;

/// <summary>An item of an input whose meaning depends on the items around it. <see cref="RunCompleter"/> reads these in order.</summary>
internal abstract record Entry
{
    /// <summary>Where it starts, from 1. Zero in a binary file.</summary>
    public long Line { get; init; }

    /// <summary>Where it starts in a binary file.</summary>
    public long? Offset { get; init; }
}

/// <summary>A date line or similar, which applies to the runs after it.</summary>
internal sealed record Heading(Stamp? Stamp, string? Source, string? Destination) : Entry
{
    /// <summary>True for another program's log message. Its time is used only if nothing else gives one.</summary>
    public bool IsLogLine { get; init; }
}

/// <summary>Says on which host the runs after it were made, as Ansible does.</summary>
internal sealed record HostHeading(string Host) : Entry;

/// <summary>A complete traceroute. It is an entry so that it keeps its order among the incomplete runs.</summary>
internal sealed record Finished(Traceroute Traceroute) : Entry
{
    public string? TimingFault { get; init; }
}

/// <summary>A record that gave no run. It is an entry so that it keeps its order among the runs.</summary>
internal sealed record Refused(Refusal Refusal) : Entry;

/// <summary>A run: one traceroute as its tool wrote it, which may lack a source, destination or time.</summary>
internal sealed record Run(TracePath Path) : Entry
{
    public string? Source { get; init; }

    /// <summary>True if the tool prints the source only incidentally, or truncated. The --source option then overrides it.</summary>
    public bool SourceIsHint { get; init; }

    public string? Destination { get; init; }

    /// <summary>
    /// What the lines before the run say about it. If null, it is taken from the headings earlier in the list of entries.
    /// </summary>
    public RunContext? Context { get; init; }

    /// <summary>The host name that was asked for, where <see cref="Destination"/> is its address.</summary>
    public string? TargetName { get; init; }

    /// <summary>True for a tool that, when asked for an address, prints its reverse name where the name asked for would be.</summary>
    public bool MayNameInReverse { get; init; }

    /// <summary>A host that a script printed above the run, which is probably its destination.</summary>
    public string? Title { get; init; }

    /// <summary>The hop that is known to be the destination, because the tool said so or printed the destination's name beside it.</summary>
    public Address? Resolved { get; init; }

    /// <summary>The last hop, if the run ends as one does that has arrived.</summary>
    public Address? Terminus { get; init; }

    /// <summary>The names that the tool printed beside addresses.</summary>
    public (Address Address, string? Name)[] HostNames { get; init; } = [];

    public string? Series { get; init; }

    public DateTime? Time { get; init; }

    /// <summary>The run's own time, where that still needs a zone or the order of day and month.</summary>
    public Stamp? Stamp { get; init; }

    public HopTimings Timings { get; init; }

    /// <summary>Why the run has no <see cref="Timings"/> although its tool printed some.</summary>
    public string? TimingFault { get; init; }

    /// <summary>True when a hop was left out because its address was truncated. A truncated address is called a stump.</summary>
    public bool HasStumps { get; init; }

    /// <summary>What remains of the last hop's address, if that was truncated.</summary>
    public string? FinalStump { get; init; }

    /// <summary>True for the rows of a table, which lack a source or a time only if the table lacks the column.</summary>
    public bool IsFromTable { get; init; }

    /// <summary>The destination if it answered, else the last hop that did.</summary>
    public Address? End { get; init; }

    /// <summary>Milliseconds to <see cref="End"/>.</summary>
    public float? Rtt { get; init; }

    /// <summary>True for formats that keep each pair in a file of its own, without naming the pair in it.</summary>
    public bool IsOfOnePair { get; init; }

    /// <summary>The same run with other spellings of its hops. A name that gives way to an address is kept as that address's name.</summary>
    public Run Respell(Func<Address, Address> spelling, Interner interner)
    {
        Hop Respelled(Hop hop) => interner.Hop([.. Enumerable.Range(0, hop.Count).Select(i => spelling(hop[i]))]);
        return this with
        {
            Path = interner.Path(Array.ConvertAll(Path.Hops.ToArray(), Respelled)),
            HostNames = [.. HostNames, .. Path.Addresses().Where(hop => !hop.IsIP).Select(name => (spelling(name), name.Text))],
            Resolved = Resolved is null ? null : spelling(Resolved),
            Terminus = Terminus is null ? null : spelling(Terminus),
            End = End is null ? null : spelling(End),
        };
    }
}

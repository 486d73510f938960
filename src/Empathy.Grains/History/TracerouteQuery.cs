namespace Empathy.Grains;

/// <summary>Chooses stored traceroutes. Both times are inclusive, and names are in canonical form.</summary>
[GenerateSerializer, Immutable, Alias("empathy.traceroute-query")]
internal sealed record TracerouteQuery(
    [property: Id(0)] DateTime? From = null,
    [property: Id(1)] DateTime? To = null,
    [property: Id(2)] string? Source = null,
    [property: Id(3)] string? Destination = null)
{
    public bool Overlaps(DateTime first, DateTime last) => !(last < From) && !(first > To);

    public bool Matches(Traceroute traceroute) =>
        Overlaps(traceroute.Time, traceroute.Time)
        && (Source is null || Source == traceroute.Pair.Source)
        && (Destination is null || Destination == traceroute.Pair.Destination || Destination == traceroute.Pair.TargetName);
}

/// <summary>One partition's answer: the blocks that can hold matches, and the matches that are in no block yet.</summary>
[Immutable, Alias("empathy.stored-share")]
internal sealed record StoredShare(Block[] Blocks, Traceroute[] Logged) : IPacked<StoredShare>
{
    public static StoredShare Read(PackReader reader) => new(reader.List(() => Block.Read(reader)), reader.List(reader.Traceroute));

    public void Write(PackWriter writer)
    {
        writer.List(Blocks, block => block.Write(writer));
        writer.List(Logged, writer.Traceroute);
    }
}

[RegisterConverter]
internal sealed class StoredSharePacker : Packer<StoredShare>;

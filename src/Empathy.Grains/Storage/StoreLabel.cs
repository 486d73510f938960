using System.Globalization;
using Orleans.Storage;

namespace Empathy.Grains;

/// <summary>Labels a new store with the options that shape its data, and keeps a silo with other options from joining.</summary>
internal sealed class StoreLabel(Documents documents, ClusterSettings settings) : ILifecycleParticipant<ISiloLifecycle>
{
    private const string Name = "store";

    // After the storage provider has started, and before the silo can be given grains.
    public void Participate(ISiloLifecycle lifecycle) =>
        lifecycle.Subscribe(nameof(StoreLabel), ServiceLifecycleStage.ApplicationServices + 1, _ => Check());

    private async Task Check()
    {
        var wanted = Options();
        var (reader, _) = await documents.Read(Name);
        if (reader is null)
        {
            try
            {
                await documents.Write(
                    Name, Document.Pack(writer => writer.List([.. wanted.SelectMany(o => new[] { o.Key, o.Value })], writer.Text)));
                return;
            }
            catch (InconsistentStateException)
            {
                reader = (await documents.Read(Name)).Reader ?? throw StoreException.Damaged(Name);
            }
        }

        var stored = reader.List(reader.Text).Chunk(2).ToDictionary(option => option[0], option => option[1]);
        var differences = wanted.Where(option => stored.GetValueOrDefault(option.Key) != option.Value)
            .Select(option => $"{option.Key} {stored.GetValueOrDefault(option.Key)} (not {option.Value})").ToArray();
        if (differences.Length > 0)
        {
            throw new StoreException(
                $"The stored data was analysed with {string.Join(", ", differences)}. Start with the same options, or with an empty store. "
                + "To analyse it anew, save GET /v1/traceroutes to a file and ingest that into an empty store.");
        }
    }

    private Dictionary<string, string> Options() => new()
    {
        ["--method"] = settings.Analysis.Method.ToString().ToLowerInvariant(),
        ["--threshold"] = settings.Analysis.Threshold.ToString(CultureInfo.InvariantCulture),
        ["--max-gap"] = Describe(settings.Analysis.MaxGap),
        ["--aliases"] = Describe(settings.Analysis.Aliases),
        ["--balancers"] = Describe(settings.Analysis.Balancers),
        ["--private"] = settings.Analysis.PrivateAddresses.ToString().ToLowerInvariant(),
        ["--partitions"] = settings.Partitions.ToString(CultureInfo.InvariantCulture),
    };

    private static string Describe(TimeSpan span) =>
        span.Ticks % TimeSpan.TicksPerHour == 0 ? $"{span.TotalHours}h"
        : span.Ticks % TimeSpan.TicksPerMinute == 0 ? $"{span.TotalMinutes}m"
        : $"{span.TotalSeconds}s";

    /// <summary>The order of the sets does not matter. Which member comes first does, because it stands for the others.</summary>
    private static string Describe(AddressSets sets)
    {
        var hashes = sets.Sets.SelectMany(set => set.Members.Select(member =>
            StableHash.Combine(StableHash.Combine(set.Destination?.Hash ?? 0, set.Members[0].Hash), member.Hash)));
        return sets.Sets.Count == 0 ? "none" : $"{sets.Sets.Count} sets with checksum {hashes.Order().Aggregate(0UL, StableHash.Combine):x16}";
    }
}

using System.Diagnostics.CodeAnalysis;
using Orleans.Configuration;
using Orleans.Runtime.GrainDirectory;

namespace Empathy.Grains;

/// <summary>
/// Orleans' cache of where grains live. Pair and address grains are always on the caller's silo, so it answers for them without an entry.
/// A million pairs would otherwise overflow the cache, and each round would evict what the next one needs.
/// </summary>
internal sealed class BesideOwnerCache(ILocalSiloDetails local, IServiceProvider services) : IGrainDirectoryCache
{
    /// <summary>The other grains are a few for each partition, and the event grains.</summary>
    private const int MostOthers = 10_000;

    private static readonly GrainType PairType = GrainType.Create(PairGrain.TypeName);
    private static readonly GrainType AddressType = GrainType.Create(AddressGrain.TypeName);

    private readonly IGrainDirectoryCache _others =
        GrainDirectoryCacheFactory.CreateGrainDirectoryCache(services, new GrainDirectoryOptions { CacheSize = MostOthers });

    public IEnumerable<(GrainAddress ActivationAddress, int Version)> KeyValues => _others.KeyValues;

    public bool LookUp(GrainId key, [NotNullWhen(true)] out GrainAddress? result, out int version)
    {
        if (!IsBesideOwner(key))
        {
            return _others.LookUp(key, out result, out version);
        }

        result = new GrainAddress { GrainId = key, SiloAddress = local.SiloAddress };
        version = 0;
        return true;
    }

    public void AddOrUpdate(GrainAddress value, int version)
    {
        if (!IsBesideOwner(value.GrainId))
        {
            _others.AddOrUpdate(value, version);
        }
    }

    public bool Remove(GrainId key) => _others.Remove(key);

    public bool Remove(GrainAddress key) => _others.Remove(key);

    public void Clear() => _others.Clear();

    private static bool IsBesideOwner(GrainId grain) => grain.Type == PairType || grain.Type == AddressType;
}

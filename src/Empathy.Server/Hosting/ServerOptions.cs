namespace Empathy.Server;

/// <summary>The raw configuration section "Empathy". docs/configuration.md describes each setting.</summary>
internal sealed class ServerOptions
{
    public const string Section = "Empathy";

    public string Data { get; set; } = "empathy-data";

    public bool Demo { get; set; }

    public bool Reanalyze { get; set; }

    public double TraceSampling { get; set; } = 0.01;

    public bool OrleansMetrics { get; set; }

    public StorageOptions Storage { get; } = new();

    public SiloOptions Cluster { get; } = new();

    public Limits Limits { get; } = new();
}

/// <summary>Azure Storage. With neither a connection string nor an account, the server is a single silo on SQLite.</summary>
internal sealed class StorageOptions
{
    public string? ConnectionString { get; set; }

    /// <summary>The name of an account that is reached with a workload identity.</summary>
    public string? Account { get; set; }

    public string EndpointSuffix { get; set; } = "core.windows.net";

    public bool IsAzure => !string.IsNullOrEmpty(ConnectionString) || !string.IsNullOrEmpty(Account);
}

/// <summary>How silos and Orleans clients find one another.</summary>
internal sealed class SiloOptions
{
    public string Id { get; set; } = "empathy";

    public string AdvertisedIP { get; set; } = "127.0.0.1";

    public int? SiloPort { get; set; }

    public int? GatewayPort { get; set; }

    public string? TlsFolder { get; set; }

    /// <summary>Allows silo and gateway ports without TLS, although they take no keys.</summary>
    public bool TrustedNetwork { get; set; }
}

/// <summary>The limits of one silo, per request and in total.</summary>
internal sealed class Limits
{
    public long BodyBytes { get; set; } = 512L << 20;

    public long UnpackedBytes { get; set; } = 1L << 30;

    public int Records { get; set; } = 2_000_000;

    public int ConcurrentPosts { get; set; } = 16;

    public int ConcurrentExports { get; set; } = 4;

    public int Streams { get; set; } = 1000;

    /// <summary>The memory that all requests share. If null, it is derived from the heap limit.</summary>
    public long? RequestMemoryBytes { get; set; }

    /// <summary>The most pairs that one silo tracks. If null, it is derived from the heap limit.</summary>
    public long? PairsPerSilo { get; set; }
}

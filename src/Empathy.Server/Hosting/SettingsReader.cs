using System.Globalization;
using System.Net;
using System.Reflection;
using System.Text.RegularExpressions;
using Orleans.Configuration;

namespace Empathy.Server;

/// <summary>The server cannot start with these settings. The message lists every fault.</summary>
internal sealed class SettingsException(string message) : Exception(message);

/// <summary>The validated settings of a server.</summary>
internal sealed record Settings(
    ServerOptions Options, ClusterSettings Cluster, StoreRequest Store, Listeners Listeners, AccessSettings Access, TlsFolder? Tls);

/// <summary>
/// Reads and validates the section "Empathy". The keys that this class reads are the valid settings, and any other key is an error.
/// </summary>
internal sealed partial class SettingsReader
{
    private const int MaxPartitions = 1024;

    private readonly IConfiguration _section;
    private readonly List<string> _faults = [];

    private SettingsReader(IConfiguration section) => _section = section;

    /// <summary>
    /// Reads the settings. <paramref name="file"/> is the part of the configuration that came from the settings file, if any.
    /// </summary>
    /// <exception cref="SettingsException">A setting is wrong or unknown.</exception>
    public static Settings Read(IConfiguration configuration, IConfiguration? file = null)
    {
        var recorder = new SettingsRecorder(configuration);
        using var recorded = new ConfigurationRoot([recorder]);
        var reader = new SettingsReader(recorded.GetSection(ServerOptions.Section));
        var faults = reader._faults;

        var options = reader.Options(recorded);
        var cluster = reader.Cluster() with { PairsPerSilo = options.Limits.PairsPerSilo };
        var store = reader.Store(options);
        var listeners = new Listeners(recorded, faults);
        var access = new AccessSettings(recorded, listeners, faults);
        var tls = SiloTls.Read(options, access, faults);

        // The features read these again for themselves. They are read here to validate them and to record them as known.
        _ = reader._section["Asn"];
        reader.Bind(reader._section.GetSection("Cluster:Membership"), new ClusterMembershipOptions());
        reader.Check(() => NameSettings.Read(recorded));
        reader.Check(() => AtlasSettings.Read(recorded));
        reader.Check(() => ProbeSettings.Read(recorded));
        var areAlertsRight = reader.Check(() => AlertSettingsReader.Read(recorded));

        foreach (var unknown in new UnknownSettings(configuration, recorder.Asked).Find(file))
        {
            // AlertSettingsReader reports unknown settings itself, and skips some valid settings of a faulty receiver. So after it has
            // failed, add only spelling suggestions for its section.
            var isInAlerts = unknown.Path.StartsWith($"{AlertSettingsReader.Section}:", StringComparison.OrdinalIgnoreCase);
            if (areAlertsRight || !isInAlerts)
            {
                faults.Add(unknown.Fault);
            }
            else if (unknown.Meant is not null && faults.Exists(fault => fault.Contains($"{unknown.Path} ", StringComparison.Ordinal)))
            {
                faults.Add($"Did you mean {unknown.Meant} for {unknown.Path}?");
            }
        }

        return faults.Count == 0
            ? new Settings(options, cluster, store, listeners, access, tls)
            : throw new SettingsException(string.Join(' ', faults));
    }

    private static string Describe(Type type) => (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        var plain when plain == typeof(bool) => "true or false",
        var plain when plain == typeof(int) || plain == typeof(long) => "a whole number",
        var plain when plain == typeof(double) => "a number",
        var plain when plain == typeof(TimeSpan) => "a time span such as 00:00:10",
        var other => $"a valid {other.Name}",
    };

    [GeneratedRegex("^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$")]
    private static partial Regex AzureName();

    private ServerOptions Options(ConfigurationRoot configuration)
    {
        var options = Bind(_section, new ServerOptions());
        var (cluster, storage, limits) = (options.Cluster, options.Storage, options.Limits);
        Require(!string.IsNullOrWhiteSpace(options.Data), "Data", "a folder");
        Require(options.TraceSampling is >= 0 and <= 1, "TraceSampling", "a share from 0 to 1");
        Require(AzureName().IsMatch(cluster.Id), "Cluster:Id", "3 to 63 lower-case letters, digits and single hyphens");
        Require(IPAddress.TryParse(cluster.AdvertisedIP, out _), "Cluster:AdvertisedIP", "an IP address");
        Require(cluster.SiloPort is null or (> 0 and < 65536), "Cluster:SiloPort", "a port from 1 to 65535");
        Require(cluster.GatewayPort is null or (>= 0 and < 65536), "Cluster:GatewayPort", "a port, or 0 for none");
        long?[] sizes = [limits.BodyBytes, limits.UnpackedBytes, limits.RequestMemoryBytes];
        long?[] counts = [limits.Records, limits.ConcurrentPosts, limits.ConcurrentExports, limits.Streams, limits.PairsPerSilo];
        Require(sizes.Concat(counts).Min() > 0, "Limits", "numbers above zero");
        if (string.IsNullOrEmpty(storage.ConnectionString) && storage.IsAzure)
        {
            Require(AzureName().IsMatch(storage.Account!), "Storage:Account", "the name of a storage account");
            var missing = "AZURE_TENANT_ID AZURE_CLIENT_ID AZURE_FEDERATED_TOKEN_FILE".Split(' ')
                .Where(name => string.IsNullOrEmpty(configuration[name])).ToArray();
            Require(missing.Length == 0, "Storage:Account", $"used with a workload identity, but {string.Join(", ", missing)} is not set");
        }

        return options;
    }

    private ClusterSettings Cluster()
    {
        var usual = Bind(_section.GetSection("Tuning"), new ClusterSettings());
        var method = Choice("Method", usual.Analysis.Method);
        return usual with
        {
            Analysis = Threshold(method).ApplyTo(new AnalysisOptions()) with
            {
                Method = method,
                MaxGap = Duration("MaxGap", usual.Analysis.MaxGap, TimeSpan.FromSeconds(1)),
                Aliases = Sets("Aliases"),
                Balancers = Sets("Balancers"),
                PrivateAddresses = Choice("Private", usual.Analysis.PrivateAddresses),
            },
            Lateness = Duration("Lateness", usual.Lateness, TimeSpan.Zero),
            Retention = Duration("Retention", usual.Retention, TimeSpan.FromMinutes(1)),
            ReportRetention = Duration("ReportRetention", usual.ReportRetention, TimeSpan.FromMinutes(1)),
            Partitions = Number("Partitions", usual.Partitions, 1, MaxPartitions),
        };
    }

    private StoreRequest Store(ServerOptions options)
    {
        (string Setting, string Option)[] keptByStore =
        [
            ("Method", StoreOptions.Method),
            ("Threshold", StoreOptions.Threshold),
            ("MaxGap", StoreOptions.MaxGap),
            ("Aliases", StoreOptions.Aliases),
            ("Balancers", StoreOptions.Balancers),
            ("Private", StoreOptions.Private),
            ("Partitions", StoreOptions.PartitionCount),
        ];
        var discardAfter = Time("DiscardAfter");
        Require(discardAfter is null || options.Reanalyze, "DiscardAfter", "given together with --reanalyze");
        return new StoreRequest
        {
            Omitted = keptByStore.Where(name => _section[name.Setting] is null).Select(name => name.Option).ToHashSet(),
            Reanalyze = options.Reanalyze,
            DiscardAfter = discardAfter,
        };
    }

    /// <summary>Binds one property at a time, to report every bad value. The standard binder stops at the first.</summary>
    private T Bind<T>(IConfiguration section, T options)
        where T : class
    {
        foreach (var property in options.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            var setting = section.GetSection(property.Name);
            var isSubsection = property.PropertyType.IsClass && property.PropertyType.Assembly == typeof(ServerOptions).Assembly;
            if (isSubsection)
            {
                Bind(setting, property.GetValue(options)!);
            }
            else if (property.SetMethod is { IsPublic: true })
            {
                Set(property, options, setting);
            }
        }

        return options;
    }

    private void Set(PropertyInfo property, object options, IConfigurationSection setting)
    {
        try
        {
            if (setting.Exists() && setting.Get(property.PropertyType) is { } value)
            {
                property.SetValue(options, value);
            }
        }
        catch (InvalidOperationException)
        {
            var given = setting.Value is { } text ? $" is '{text}', but" : "";
            _faults.Add($"{setting.Path}{given} must be {Describe(property.PropertyType)}.");
        }
    }

    /// <summary>Runs a reader that throws on bad settings, and collects its error. Returns true if there was none.</summary>
    private bool Check(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (SettingsException e)
        {
            _faults.Add(e.Message);
            return false;
        }
    }

    private T Choice<T>(string name, T usual)
        where T : struct, Enum
    {
        var matches = Enum.GetValues<T>()
            .Where(value => value.ToString().Equals(_section[name]?.Replace("-", ""), StringComparison.OrdinalIgnoreCase)).ToArray();
        Require(_section[name] is null || matches.Length == 1, name, $"one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}");
        return matches.FirstOrDefault(usual);
    }

    private ThresholdSetting Threshold(Method method)
    {
        const string Name = "Threshold";
        var valid = ThresholdSetting.TryParse(_section[Name], out var setting);
        Require(_section[Name] is null || valid, Name, "auto or a whole number, 0 or more");
        Require(!valid || setting.Suits(method), Name, "a whole number with the method paper");
        return valid ? setting : ThresholdSetting.DefaultOf(method);
    }

    private int Number(string name, int usual, int least, int most)
    {
        var valid = int.TryParse(_section[name], NumberStyles.None, null, out var number) && number >= least && number <= most;
        Require(_section[name] is null || valid, name, $"a whole number from {least} to {most}");
        return valid ? number : usual;
    }

    private TimeSpan Duration(string name, TimeSpan usual, TimeSpan least)
    {
        var valid = Durations.TryParse(_section[name] ?? "", out var span) && span >= least;
        Require(_section[name] is null || valid, name, $"a duration such as 30m, 24h or 7d, from {least.TotalSeconds}s to 100 years");
        return valid ? span : usual;
    }

    /// <summary>Accepts only a full timestamp with a zone, because the value decides what is deleted.</summary>
    private DateTime? Time(string name)
    {
        string[] formats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz"];
        var valid = DateTimeOffset.TryParseExact(_section[name], formats, null, DateTimeStyles.AssumeUniversal, out var time);
        Require(_section[name] is null || valid, name, "a time such as 2024-03-01T12:00:00Z");
        return valid ? time.UtcDateTime : null;
    }

    private AddressSets Sets(string name)
    {
        var path = _section[name];
        Require(path != "learn", name, "off or a file. Learning needs all traceroutes in advance: run `empathy balancers` on a sample");
        if (path is null or "" or "off" or "learn")
        {
            return AddressSets.Empty;
        }

        using var file = File.Exists(path) ? File.OpenRead(path) : throw new InputException(InputFault.Broken, $"{path}: no such file");
        return AddressSetFile.Read(file, path);
    }

    private void Require(bool holds, string name, string wanted)
    {
        if (!holds)
        {
            _faults.Add($"{ServerOptions.Section}:{name}{(_section[name] is { } value ? $" is '{value}', but" : "")} must be {wanted}.");
        }
    }
}

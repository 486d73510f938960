using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Empathy.Server;

/// <summary>Reads "Empathy:Alerts". An unknown key is an error, because a mistyped rule would page too often or not at all.</summary>
internal sealed partial class AlertSettingsReader
{
    public const string Section = "Empathy:Alerts";

    private const string HttpUrl = "an http or https URL";

    private readonly List<string> _faults = [];

    /// <exception cref="SettingsException">It lists every fault, and quotes no value that may be a secret.</exception>
    public static AlertSettings Read(IConfiguration configuration)
    {
        var reader = new AlertSettingsReader();
        var settings = reader.Settings(configuration.GetSection(Section));
        return reader._faults.Count == 0 ? settings : throw new SettingsException(string.Join(' ', reader._faults));
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_-]{0,62}\z")]
    private static partial Regex ReceiverName();

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex LabelName();

    /// <summary>Reads a list. It can also be one comma-separated string, which is easier in an environment variable.</summary>
    private static string[] Values(IConfigurationSection list) =>
        [.. list.GetChildren().Append(list).SelectMany(item => item.Value?.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries) ?? [])];

    private static string? BasicAuthorization(Uri? url) => url is { UserInfo.Length: > 0 }
        ? $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(url.UserInfo)))}"
        : null;

    private AlertSettings Settings(IConfigurationSection section)
    {
        RejectUnknownKeys(section, "Receivers", "PublicUrl", "MaxAge", "SilentAfter", "ExpireAfter");
        var defaults = new AlertSettings();
        return new AlertSettings
        {
            Receivers = [.. Children(section.GetSection("Receivers"), "receivers by name").Select(Receiver).OfType<Receiver>()],
            PublicUrl = string.IsNullOrEmpty(section["PublicUrl"]) || Url(section.GetSection("PublicUrl")) is not { } url ? null
                : new Uri($"{url.GetLeftPart(UriPartial.Path).TrimEnd('/')}/"),
            MaxAge = Duration(section.GetSection("MaxAge"), defaults.MaxAge),
            SilentAfter = Duration(section.GetSection("SilentAfter"), defaults.SilentAfter),
            ExpireAfter = Duration(section.GetSection("ExpireAfter"), defaults.ExpireAfter),
        };
    }

    private Receiver? Receiver(IConfigurationSection section)
    {
        Require(ReceiverName().IsMatch(section.Key), section, "named with up to 63 letters, digits, hyphens and underscores");
        var (format, url) = (Format(section), Url(section.GetSection("Url")));
        string[] keysOfType = format switch
        {
            null => ["Secret", "Labels"],
            WebhookFormat => ["Secret"],
            AlertmanagerFormat => ["Labels"],
            _ => [],
        };
        RejectUnknownKeys(section, ["Type", "Url", "Authorization", "Rules", "Feed", .. keysOfType]);
        var authorization = section["Authorization"]?.Trim() is { Length: > 0 } given ? given : BasicAuthorization(url);
        Require(authorization?.All(c => c is >= ' ' and <= '~') != false, section.GetSection("Authorization"),
            "one line of ASCII, such as 'Bearer TOKEN'");
        AlertRule[] rules = [.. Children(section.GetSection("Rules"), "a list of rules").Select(Rule)];
        var feed = Flag(section.GetSection("Feed")) ?? true;
        return format is null || url is null ? null : new Receiver
        {
            // Configuration keys ignore case, but the name is also the storage key, so it is normalised.
            Name = section.Key.ToLowerInvariant(),
            Format = format,
            Url = url,
            Authorization = authorization,
            Rules = rules.Length == 0 ? [new()] : rules,
            Feed = feed,
        };
    }

    private INoticeFormat? Format(IConfigurationSection receiver)
    {
        switch (receiver["Type"]?.ToLowerInvariant())
        {
            case "alertmanager":
                var labels = Children(receiver.GetSection("Labels"), "labels by name");
                Array.ForEach(labels, label => Require(
                    LabelName().IsMatch(label.Key) && !string.IsNullOrEmpty(label.Value) && label.Key != AlertmanagerFormat.IdLabel,
                    label, $"a label with a value, named with letters, digits and underscores, and not {AlertmanagerFormat.IdLabel}"));
                return new AlertmanagerFormat(labels.ToDictionary(label => label.Key, label => label.Value ?? ""));
            case "webhook":
                var keys = Array.ConvertAll(Values(receiver.GetSection("Secret")), WebhookFormat.KeyOf);
                Require(keys.Length > 0 && !keys.Contains(null), receiver.GetSection("Secret"),
                    "whsec_ and at least 24 bytes in base64. Make one with: echo whsec_$(openssl rand -base64 32)");
                return new WebhookFormat([.. keys.OfType<byte[]>()]);
            case "slack":
                return new SlackFormat();
            default:
                Require(false, receiver.GetSection("Type"), "alertmanager, webhook or slack");
                return null;
        }
    }

    private AlertRule Rule(IConfigurationSection section)
    {
        Require(string.IsNullOrEmpty(section.Value), section, "a rule in a list, such as [{\"MinImpact\": 50}]");
        RejectUnknownKeys(section, "MinImpact", "MinSources", "Kinds", "Severities", "Involving", "Local");
        return new AlertRule
        {
            MinImpact = Number(section.GetSection("MinImpact")),
            MinSources = Number(section.GetSection("MinSources")),
            Kinds = Choices(
                section.GetSection("Kinds"), [.. Enum.GetValues<IncidentKind>().Where(kind => kind != IncidentKind.Recovery)],
                "all, or some of outage, reroute, flapping, slowdown and loss. The end of what was announced is always sent"),
            Severities = Choices(section.GetSection("Severities"), Enum.GetValues<Severity>(), "some of major, minor and harmless"),
            Involving = Values(section.GetSection("Involving")),
            Local = Flag(section.GetSection("Local")),
        };
    }

    private T[] Choices<T>(IConfigurationSection list, T[] allowed, string wanted)
        where T : struct, Enum
    {
        var names = Values(list).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var isAll = names.Remove(KindFilter.All);
        var named = Array.FindAll(allowed, value => names.Contains($"{value}"));
        Require(named.Length == names.Count, list, wanted);
        return isAll ? allowed : named;
    }

    private IConfigurationSection[] Children(IConfigurationSection section, string wanted)
    {
        Require(string.IsNullOrEmpty(section.Value), section, wanted);
        return [.. section.GetChildren()];
    }

    private Uri? Url(IConfigurationSection setting) =>
        Require(Uri.TryCreate(setting.Value?.Trim(), UriKind.Absolute, out var url) && url.Scheme is "http" or "https", setting, HttpUrl)
            ? url
            : null;

    private TimeSpan Duration(IConfigurationSection setting, TimeSpan fallback) =>
        setting.Value is { } text
            && Require(Durations.TryParse(text, out var span) && span > TimeSpan.Zero, setting, "a duration such as 30m or 24h")
            ? span
            : fallback;

    private int Number(IConfigurationSection setting) =>
        setting.Value is { } text && Require(int.TryParse(text, NumberStyles.None, null, out var number), setting, "a whole number")
            ? number
            : 0;

    private bool? Flag(IConfigurationSection setting) =>
        setting.Value is { } text && Require(bool.TryParse(text, out var flag), setting, "true or false") ? flag : null;

    private void RejectUnknownKeys(IConfigurationSection section, params string[] keys) => _faults.AddRange(
        section.GetChildren().Where(child => !keys.Contains(child.Key, StringComparer.OrdinalIgnoreCase))
            .Select(child => $"{child.Path} is not a setting; there are {string.Join(", ", keys)}."));

    private bool Require(bool holds, IConfigurationSection setting, string wanted)
    {
        _faults.AddRange(holds ? [] : [$"{setting.Path} must be {wanted}."]);
        return holds;
    }
}

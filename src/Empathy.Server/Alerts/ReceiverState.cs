using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Server;

/// <summary>The stored state of one receiver. The update cursor and the resulting notices are saved in a single write.</summary>
internal sealed class ReceiverState
{
    public const int CurrentVersion = 1;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter() },
    };

    public int Version { get; init; } = CurrentVersion;

    /// <summary>The updates up to this revision have been acted on.</summary>
    public long Revision { get; set; }

    /// <summary>
    /// A rule without kinds passes only the slowdowns and loss that began after this time on the cluster's clock. Releases up to 0.2.0
    /// passed none, and their state lacks this. It is then set to the time of the upgrade, so that nobody is paged about old ones.
    /// </summary>
    public DateTime? EveryKindSince { get; set; }

    /// <summary>The incidents that were announced, kept for as long as a revision could announce them again.</summary>
    public List<IncidentAlert> Alerts { get; init; } = [];

    /// <summary>The notice that announced the feed's current silence, if it is silent.</summary>
    public Notice? Silence { get; set; }

    /// <summary>When the last traceroute before that silence came.</summary>
    public DateTime? SilentSince { get; set; }

    /// <summary>Not yet delivered, oldest first.</summary>
    public List<Notice> Waiting { get; init; } = [];

    /// <summary>For Alertmanager: the resolves that were delivered lately, and are still being repeated.</summary>
    public List<ResolvedAlert> Resolved { get; init; } = [];

    public long GivenUp { get; set; }

    public DateTime? LastDelivery { get; set; }

    public static ReceiverState Parse(string json) =>
        JsonSerializer.Deserialize<ReceiverState>(json, Json) is { Version: CurrentVersion } state
            ? state
            : throw new StoreException("The stored alerts have another format version. Run the release that wrote them.");

    public string ToJson() => JsonSerializer.Serialize(this, Json);

    /// <summary>The open alerts as they stand now.</summary>
    public Notice[] Open() =>
        [.. Alerts.Select(alert => alert.Latest).Append(Silence).OfType<Notice>().Where(notice => notice.State == AlertState.Opened)];
}

/// <summary>The notice that closed an alert, and when the receiver first took it.</summary>
internal sealed record ResolvedAlert(Notice Notice, DateTime DeliveredAt);

using System.Text.Json;
using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>How much of its scope a document holds.</summary>
public enum ReportDetail
{
    /// <summary>None, for listings.</summary>
    Summary,

    /// <summary>The pairs.</summary>
    Scope,

    /// <summary>The pairs, each with its paths before and after.</summary>
    Paths,
}

/// <summary>The JSON form of what events and incidents have in common.</summary>
public abstract record ReportDocument : OpenDocument
{
    /// <summary>Makes <see cref="JsonSerializer"/> read and write any of the documents as the command and the HTTP API do.</summary>
    public static JsonSerializerOptions JsonOptions => ReportJson.Default.Options;

    /// <summary>Derived from the content.</summary>
    [JsonPropertyOrder(-1)]
    public required string Id { get; init; }

    /// <summary>The start of the window in which it happened, in UTC.</summary>
    [JsonPropertyOrder(-1)]
    public required DateTime Start { get; init; }

    /// <summary>The end of that window, in UTC.</summary>
    [JsonPropertyOrder(-1)]
    public required DateTime End { get; init; }

    /// <summary>Whether links went away or came up.</summary>
    [JsonPropertyOrder(-1)]
    public required EventType Type { get; init; }

    /// <summary>The number of affected pairs.</summary>
    [JsonPropertyOrder(-1)]
    public required int Impact { get; init; }

    /// <summary>The addresses involved. For an incident, the most likely cause comes first.</summary>
    [JsonPropertyOrder(-1)]
    public required IReadOnlyList<string> Addresses { get; init; }

    /// <summary>All affected pairs. Listings leave it out.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<PairDocument>? Scope { get; init; }

    private protected static PairDocument[]? ScopeOf(Report report, ReportDetail detail) =>
        detail == ReportDetail.Summary ? null : [.. report.Transitions.Select(transition => PairDocument.From(transition, detail))];
}

/// <summary>The JSON form of an event.</summary>
public sealed record EventDocument : ReportDocument
{
    /// <summary>Slowdown or loss, for the event of such an incident. Null for a change of paths.</summary>
    public IncidentKind? Kind { get; init; }

    /// <summary>Describes an event.</summary>
    public static EventDocument From(InferredEvent inferred, ReportDetail detail = ReportDetail.Scope)
    {
        ArgumentNullException.ThrowIfNull(inferred);
        return new()
        {
            Id = inferred.Id,
            Start = inferred.Window.Start,
            End = inferred.Window.End,
            Type = inferred.Type,
            Impact = inferred.Impact,
            Addresses = [.. inferred.Addresses.Select(address => address.Text)],
            Kind = inferred.Degradation,
            Scope = ScopeOf(inferred, detail),
        };
    }
}

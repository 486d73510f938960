using System.Text.Json.Serialization;

namespace Empathy.Formats;

/// <summary>The JSON form of a pair in a scope, or of a transition.</summary>
/// <param name="Source">The host or probe that ran the traceroutes.</param>
/// <param name="Destination">The address or name that was traced.</param>
/// <param name="Series">Which of several measurements between the two.</param>
public sealed record PairDocument(string Source, string Destination, string? Series = null) : OpenDocument
{
    /// <summary>The host name that was asked for, if <see cref="Destination"/> is the address that it had.</summary>
    public string? Target { get; init; }

    /// <summary>What people call the source, when that is known.</summary>
    public string? SourceName { get; init; }

    /// <summary>What people call the destination, when that is known.</summary>
    public string? DestinationName { get; init; }

    /// <summary>When the old path was last seen, in UTC.</summary>
    public DateTime? Start { get; init; }

    /// <summary>When the new path was first seen, in UTC.</summary>
    public DateTime? End { get; init; }

    /// <summary>The old path.</summary>
    [JsonConverter(typeof(PathConverter))]
    public TracePath? Before { get; init; }

    /// <summary>The new path.</summary>
    [JsonConverter(typeof(PathConverter))]
    public TracePath? After { get; init; }

    /// <summary>The changed addresses of the old path.</summary>
    public IReadOnlyList<string>? Pre { get; init; }

    /// <summary>The changed addresses of the new path.</summary>
    public IReadOnlyList<string>? Post { get; init; }

    /// <summary>For a slowdown or loss: the first affected hop, and the timings before and during it.</summary>
    public DegradationDocument? Degradation { get; init; }

    /// <summary>Describes a transition's pair, and with <see cref="ReportDetail.Paths"/> the transition too.</summary>
    public static PairDocument From(Transition transition, ReportDetail detail = ReportDetail.Paths)
    {
        ArgumentNullException.ThrowIfNull(transition);
        var pair = Of(transition.Pair);
        return detail != ReportDetail.Paths ? pair : pair with
        {
            Start = transition.Window.Start,
            End = transition.Window.End,
            Before = transition.Before,
            After = transition.After,
            Pre = [.. transition.Pre.Select(address => address.Text)],
            Post = [.. transition.Post.Select(address => address.Text)],
            Degradation = DegradationDocument.Of(transition),
        };
    }

    internal static PairDocument Of(Pair pair) =>
        new(pair.Source, pair.Destination, pair.Series) { Target = pair.TargetName, DestinationName = pair.TargetName };
}

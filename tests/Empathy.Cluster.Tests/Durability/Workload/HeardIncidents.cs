using System.Text.Json.Nodes;

namespace Empathy.Cluster.Tests;

/// <summary>The incidents that a listener holds after it has applied each event of a stream.</summary>
internal sealed class HeardIncidents
{
    private readonly Dictionary<string, StreamEvent> _latest = [];
    private readonly string? _brokenRule;

    public HeardIncidents(IEnumerable<StreamEvent> stream)
    {
        long revision = 0;
        foreach (var heard in stream)
        {
            _brokenRule ??= heard.Revision <= revision ? $"event {heard.Revision} came after event {revision}" : null;
            _brokenRule ??= ChangeOfFinalIncident(heard);
            revision = heard.Revision;
            if (heard.Type == "gone")
            {
                _latest.Remove(heard.IncidentId);
            }
            else
            {
                _latest[heard.IncidentId] = heard;
            }
        }
    }

    /// <summary>Null if the stream kept its rules, and left the listener with these incidents.</summary>
    public string? Difference(string[] expected)
    {
        // No stream has the scope.
        string[] Comparable(IEnumerable<string> incidents) =>
            [.. incidents.Select(each => Without(each, "scope")).Order(StringComparer.Ordinal)];

        return _brokenRule ?? new Compared(Comparable(expected), Comparable(_latest.Values.Select(heard => heard.Data))).Difference();
    }

    private static string Without(string incident, params string[] names)
    {
        var fields = JsonNode.Parse(incident)!.AsObject();
        Array.ForEach(names, name => fields.Remove(name));
        return fields.ToJsonString();
    }

    private string? ChangeOfFinalIncident(StreamEvent heard)
    {
        if (_latest.GetValueOrDefault(heard.IncidentId) is not { IsFinal: true } final)
        {
            return null;
        }

        var isAmendment = Without(heard.Data, "over", "duration") == Without(final.Data, "over", "duration");
        return isAmendment ? null : $"event {heard.Revision} is about {heard.IncidentId}, which was already final";
    }
}

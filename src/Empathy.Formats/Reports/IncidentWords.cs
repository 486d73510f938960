using System.Globalization;

namespace Empathy.Formats;

/// <summary>Phrases about an incident that the table, the pages and the alerts share.</summary>
internal static class IncidentWords
{
    private static readonly TimeSpan HalfHour = TimeSpan.FromMinutes(30);

    /// <summary>Such as "every day at about 19:00, 5 times". Null unless it is harm that came again.</summary>
    public static string? Recurrence(IncidentDocument incident)
    {
        if (incident is not { LastBegan: { } last, Changes: { } times })
        {
            return null;
        }

        var began = new Window(last.Start, last.End).Middle;
        var roughly = began.Date + (HalfHour * Math.Round(began.TimeOfDay / HalfHour));
        return incident.Daily == true
            ? string.Create(CultureInfo.InvariantCulture, $"every day at about {roughly:HH:mm}, {times} times")
            : string.Create(CultureInfo.InvariantCulture, $"{times} times, last on {began:d MMM} at {began:HH:mm}");
    }

    /// <summary>Such as "2 of 6 pairs still down". Null unless it is harm that some pairs still have.</summary>
    public static string? StillHurt(IncidentDocument incident)
    {
        if (incident is not { Over: null, StillAffected: > 0 and var count } || !incident.Kind.IsHarm())
        {
            return null;
        }

        var state = incident.Kind switch
        {
            IncidentKind.Silence => "still silent",
            IncidentKind.Slowdown => "still slow",
            IncidentKind.Loss => "still lossy",
            _ => "still down",
        };
        if (incident.Impact == 1 || incident is { Kind: IncidentKind.Silence, Sources: 1 })
        {
            return state;
        }

        return string.Create(CultureInfo.InvariantCulture, $"{count:N0} of {incident.Impact:N0} pairs {state}");
    }

    /// <summary>The side that the evidence points to. Null if it cannot tell, and for a silence, which is always its source's.</summary>
    public static string? Side(IncidentDocument incident) => incident.Where switch
    {
        _ when incident.Kind == IncidentKind.Silence => null,
        Whereabouts.Source => "near the source",
        Whereabouts.Network => "in the network",
        Whereabouts.Destination => "near the destination",
        _ => null,
    };

    /// <summary>Such as "2 others here in the week before". Null if there were none.</summary>
    public static string? Repeats(IncidentDocument incident) =>
        incident.Repeats is > 0 and var count ? $"{Words.Count(count, "other")} here in the week before" : null;

    /// <summary>The shares of lost probes before and during a loss. Null unless they show that it grew.</summary>
    public static (string Before, string During)? Loss(IncidentDocument incident) =>
        incident is { LossBefore: { } before, LossAfter: { } during } && during > before && Percent(before) != Percent(during)
            ? (Percent(before), Percent(during))
            : null;

    /// <summary>A share from 0 to 1, such as "40%". Only no share at all is "0%".</summary>
    public static string Percent(float share) =>
        share is > 0 and < 0.005f ? "<1%" : string.Create(CultureInfo.InvariantCulture, $"{share * 100:0}%");

    /// <summary>A round-trip time, such as "20.4 ms". No round trip takes no time, so it is never "0 ms".</summary>
    public static string Rtt(float rtt) => rtt < 0.1f ? "<0.1 ms" : string.Create(CultureInfo.InvariantCulture, $"{rtt:0.#} ms");

    public static string Capitalised(string words) => char.ToUpperInvariant(words[0]) + words[1..];
}

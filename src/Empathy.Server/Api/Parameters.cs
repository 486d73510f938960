using System.ComponentModel;
using System.Globalization;
using Microsoft.AspNetCore.Mvc;

namespace Empathy.Server;

/// <summary>Parses query parameters. They are bound as strings, so that the error for a bad value can describe a valid one.</summary>
internal static class Parameters
{
    public const string TimeFormat = "RFC 3339, a date, or Unix seconds.";

    private enum Truth
    {
        False,
        True,
    }

    public static (DateTime? From, DateTime? To) Range(string? from, string? to)
    {
        var start = Time("from", from);
        var end = Time("to", to);
        if (start > end)
        {
            throw Problem.BadRequest("from is later than to.");
        }

        return (start, end);
    }

    public static long? Number(string name, string? text, long least, long most)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        return long.TryParse(text, NumberStyles.None, null, out var number) && number >= least && number <= most
            ? number
            : throw Problem.BadRequest($"{name}: '{Refusal.Quote(text)}' is not a whole number from {least} to {most}.");
    }

    public static T? Choice<T>(string name, string? text)
        where T : struct, Enum
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        var values = Enum.GetValues<T>();
        if (Array.FindAll(values, value => ReportJson.Name(value).Equals(text, StringComparison.OrdinalIgnoreCase)) is [var chosen])
        {
            return chosen;
        }

        throw Problem.BadRequest($"{name}: '{Refusal.Quote(text)}' is not one of {string.Join(", ", values.Select(ReportJson.Name))}.");
    }

    public static bool? Flag(string name, string? text) => Choice<Truth>(name, text) is { } truth ? truth == Truth.True : null;

    /// <summary>The values of a parameter that can be repeated or hold commas. "all" stands for every value.</summary>
    public static T[] Choices<T>(string name, string[]? texts)
        where T : struct, Enum
    {
        var words = (texts ?? []).SelectMany(text => text?.Split(',', StringSplitOptions.TrimEntries) ?? []).Where(word => word != "");
        return [.. words.SelectMany(ValuesOf).Distinct()];

        T[] ValuesOf(string word) =>
            word.Equals(KindFilter.All, StringComparison.OrdinalIgnoreCase) ? Enum.GetValues<T>() : [Choice<T>(name, word)!.Value];
    }

    /// <summary>The test for an address, prefix, AS or host name. Null if there is no text.</summary>
    public static Func<Address, bool>? Network(string name, string? text, AddressTestParser parser) =>
        string.IsNullOrWhiteSpace(text) ? null : Understood(name, () => parser(text.Trim()));

    /// <summary>Runs a parser, and turns its ArgumentException into a 400 that names the parameter.</summary>
    public static T Understood<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ArgumentException e)
        {
            throw Problem.BadRequest($"{name}: {e.Message}");
        }
    }

    private static DateTime? Time(string name, string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        var fault = Timestamps.Parse(text, TimeZoneInfo.Utc, out var time);
        return fault is null ? time : throw Problem.BadRequest($"{name}: '{Refusal.Quote(text)}' {fault}.");
    }
}

/// <summary>The parameters that choose reports.</summary>
internal sealed class FilterParameters
{
    [FromQuery(Name = "from"), Description($"Only reports that end after this time. {Parameters.TimeFormat}")]
    public string? From { get; set; }

    [FromQuery(Name = "to"), Description("Only reports that start at or before this time.")]
    public string? To { get; set; }

    [FromQuery(Name = "minImpact"), Description("Only reports that affect at least this many pairs.")]
    public string? MinImpact { get; set; }

    [FromQuery(Name = "involving"), Description("An address, prefix, AS or host name. Can be repeated.")]
    public string[]? Involving { get; set; }

    [FromQuery(Name = "source"), Description("Only reports that this source saw.")]
    public string? Source { get; set; }

    [FromQuery(Name = "destination"), Description("Only reports with a destination that matches this address, prefix, AS or host name.")]
    public string? Destination { get; set; }

    [FromQuery(Name = "search")]
    [Description("Only reports with this id, or whose suspect, destination or source matches this address, prefix, AS or partial name.")]
    public string? Search { get; set; }

    [FromQuery(Name = "open"), Description("true: only incidents that are still open. false: the rest.")]
    public string? Open { get; set; }

    [FromQuery(Name = "state"), Description("provisional or final.")]
    public string? State { get; set; }

    [FromQuery(Name = "kind"), Description("outage, loss, slowdown, silence, reroute, flapping or recovery. Can be repeated.")]
    public string[]? Kind { get; set; }

    [FromQuery(Name = "severity"), Description("major, minor or harmless. Can be repeated.")]
    public string[]? Severity { get; set; }

    [FromQuery(Name = "local"), Description("true: only reports in which one source has at least 90% of the pairs. false: the rest.")]
    public string? Local { get; set; }

    public ReportQuery ToQuery(AddressTestParser parser)
    {
        var (from, to) = Parameters.Range(From, To);
        var query = new ReportQuery
        {
            From = from,
            To = to,
            MinImpact = (int)(Parameters.Number("minImpact", MinImpact, 0, int.MaxValue) ?? 0),
            Involving = Array.FindAll(Involving ?? [], text => !string.IsNullOrEmpty(text)),
            Source = Source,
            Destination = Destination,
            Search = Search,
            Open = Parameters.Flag("open", Open),
            State = Parameters.Choice<IncidentState>("state", State),
            Kinds = Parameters.Choices<IncidentKind>("kind", Kind),
            Severities = Parameters.Choices<Severity>("severity", Severity),
            Local = Parameters.Flag("local", Local),
        };
        Parameters.Network("destination", Destination, parser);
        Parameters.Understood("search", () => new TextSearch(Search ?? "", parser, names: null));
        Parameters.Understood("involving", () => ReportSearch.Test(query, parser));
        return query;
    }
}

/// <summary>The parameters that choose a page.</summary>
internal sealed class PageParameters
{
    private enum First
    {
        Oldest,
        Newest,
    }

    [FromQuery(Name = "limit"), Description("From 1 to 1000 items. The default is 100.")]
    public string? Limit { get; set; }

    [FromQuery(Name = "cursor"), Description("The 'next' of the page before.")]
    public string? Cursor { get; set; }

    [FromQuery(Name = "order"), Description("oldest (the default) or newest first.")]
    public string? Order { get; set; }

    [FromQuery(Name = "detail"), Description("summary (the default), scope, or paths.")]
    public string? Detail { get; set; }

    [FromQuery(Name = "format"), Description(Listings.FormatHelp)]
    public string? Format { get; set; }

    public ReportQuery Narrow(ReportQuery query) => query with
    {
        Limit = (int)(Parameters.Number("limit", Limit, 1, ReportQuery.MaxLimit) ?? query.Limit),
        Cursor = string.IsNullOrEmpty(Cursor) ? null : Cursor,
        NewestFirst = Parameters.Choice<First>("order", Order) == First.Newest,
    };
}

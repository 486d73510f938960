using System.Globalization;

namespace Empathy.Grains;

/// <summary>
/// Turns one value of <see cref="ReportQuery.Involving"/> into a test, or throws <see cref="ArgumentException"/> saying why not.
/// </summary>
internal delegate Func<Address, bool> AddressTestParser(string text);

/// <summary>
/// Answers a <see cref="ReportQuery"/>. A cursor is the start and id of the last item, so it stays valid whatever changes.
/// </summary>
internal static class ReportSearch
{
    public static Func<Address, bool> PrefixOrName(string text)
    {
        if (Prefix.TryParse(text, out var prefix))
        {
            return prefix.Contains;
        }

        if (text.Length > 2 && text.StartsWith("AS", StringComparison.OrdinalIgnoreCase) && text.Skip(2).All(char.IsAsciiDigit))
        {
            throw new ArgumentException($"'{text}' needs an address-to-AS table, and the server was started without --asn.");
        }

        if (string.IsNullOrWhiteSpace(text) || text.Contains('/', StringComparison.Ordinal) || !text.Any(char.IsLetter))
        {
            throw new ArgumentException($"'{text}' is not an address, a prefix such as 192.0.2.0/24, or a host name.");
        }

        var name = Address.Parse(text).Text;
        return address => address.Text == name;
    }

    public static Func<ReportSummary, bool> Test(ReportQuery query, AddressTestParser parser, NameLookup? names = null)
    {
        var (filter, source) = Parse(query, parser);
        var kinds = query.ToKindFilter();
        var isDestination = string.IsNullOrWhiteSpace(query.Destination) ? null : parser(query.Destination.Trim());
        var search = string.IsNullOrWhiteSpace(query.Search) ? null : new TextSearch(query.Search, parser, names);
        return report => kinds.Keeps(report.Head)
            && Keeps(report, query, filter, source)
            && (isDestination is null || report.TestTargets(isDestination).Contains(true))
            && (search is null || search.Matches(report));
    }

    public static ReportPage Page(ReportList reports, ReportQuery query, AddressTestParser parser, NameLookup? names = null)
    {
        if (query.Limit is < 1 or > ReportQuery.MaxLimit)
        {
            throw new ArgumentException($"The limit must be from 1 to {ReportQuery.MaxLimit}.");
        }

        var (filter, source) = Parse(query, parser);
        var wanted = ReportBloomFilter.Of(source, query.Involving);
        var keeps = Test(query, parser, names);
        List<ReportSummary> items = [];
        for (int i = First(reports, query), step = query.NewestFirst ? -1 : 1; i >= 0 && i < reports.Count; i += step)
        {
            if (!reports.MayMatch(i, wanted, filter) || !keeps(reports[i]))
            {
                continue;
            }

            if (items.Count == query.Limit)
            {
                return new ReportPage(items, $"{items[^1].Head.Window.Start.Ticks}-{items[^1].Id}");
            }

            items.Add(reports[i]);
        }

        return new ReportPage(items, null);
    }

    private static (ReportFilter Filter, string? Source) Parse(ReportQuery query, AddressTestParser parser) => (
        new ReportFilter { From = query.From, To = query.To, Involving = [.. query.Involving.Select(text => parser(text))] },
        string.IsNullOrWhiteSpace(query.Source) ? null : Address.OfSource(query.Source.Trim()).Text);

    private static int First(ReportList reports, ReportQuery query)
    {
        if (query.Cursor is null)
        {
            return query.NewestFirst ? reports.Count - 1 : 0;
        }

        if (query.Cursor.Split('-') is not [var start, var id]
            || !long.TryParse(start, NumberStyles.None, null, out var ticks) || ticks > DateTime.MaxValue.Ticks)
        {
            throw new ArgumentException("The cursor is not one that this server gave out as 'next'.");
        }

        var index = reports.IndexOf(new DateTime(ticks, DateTimeKind.Utc), id);
        if (query.NewestFirst)
        {
            return index - 1;
        }

        var cursorItemExists = index < reports.Count && reports[index].Id == id;
        return cursorItemExists ? index + 1 : index;
    }

    private static bool Keeps(ReportSummary report, ReportQuery query, ReportFilter filter, string? source) =>
        report.Impact >= query.MinImpact
        && (query.State is null || report.State == query.State)
        && (query.Local is null || report.IsLocal == query.Local)
        && (query.Open is null || query.Open == (report.Head as Incident)?.IsOpenAt(query.Clock))
        && (query.Recovers is null || (report.Head is Incident incident && incident.Undoes(query.Recovers)))
        && (source is null || HasSource(report.Sources, source))
        && filter.Keeps(report.Head.Extent(), report.Head.Addresses);

    private static bool HasSource(IReadOnlyList<string> sorted, string source)
    {
        var index = sorted.FirstWhere(name => string.CompareOrdinal(name, source) >= 0);
        return index < sorted.Count && sorted[index] == source;
    }
}

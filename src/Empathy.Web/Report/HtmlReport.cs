using System.IO.Compression;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Empathy.Web;

/// <summary>
/// Renders an analysis as one HTML file. The overview is plain HTML. The other pages are embedded as compressed packs, which the script
/// unpacks on demand. That keeps the file small and quick to open.
/// </summary>
internal sealed class HtmlReport(
    TracerouteSet traceroutes, Analysis analysis, IReadOnlyList<Incident> incidents, AsnTable? asn, NameBook names)
{
    public const int MostIncidents = 2000;
    public const int MostAddresses = 1000;
    public const int MostPairs = 1000;

    private const int PagesPerPack = 24;

    /// <summary>Why the list is empty or shorter than what was found.</summary>
    public string? Remark { get; init; }

    /// <summary>What the reader should know about the input, such as that some of it could not be read.</summary>
    public string? Warning { get; init; }

    public async Task<string> Render()
    {
        // If there are too many incidents, drop the harmless ones first, then the local changes, and then those with the fewest pairs.
        var chosen = incidents.OrderBy(incident => incident.Severity == Severity.Harmless)
            .ThenBy(incident => incident.IsLocal && !incident.Kind.IsHarm())
            .ThenByDescending(incident => incident.Impact).Take(MostIncidents).ToArray();
        var listed = Listed.Link(
            chosen.Select(incident => names.Name(IncidentDocument.From(incident, ReportDetail.Paths, asn))),
            analysis.Incidents.Where(incident => incident.Recovers is not null)
                .Select(incident => IncidentDocument.From(incident, ReportDetail.Summary)));

        DateTime[] ends = [.. traceroutes.Histories.SelectMany(Ends).Select(traceroute => traceroute.Time)];
        var threshold = ThresholdSetting.Of(analysis.Options);
        var site = new Site(Site.ReportRoot, threshold.InMeshOf(traceroutes.PairCount), asn)
        {
            IsThresholdAuto = threshold.IsAuto,
            HasFewSources = traceroutes.CountSources() <= ReportTraits.FewSources,
            Clock = ends.Max(),
            Names = names,
        };
        var scale = TimeScale.Around(ends);
        (string? Link, Func<Page> Make)[] pages =
        [
            (site.Link("status"), Input),
            .. listed.Select(l => (site.Incident(l.Incident.Id), (Func<Page>)(() => new IncidentPage(l.Incident, l.Recovery)))),
            .. AddressPages(site, chosen, listed),
            .. PairPages(site, chosen, listed),
        ];
        site = site with { Included = pages.Select(page => page.Link!).ToHashSet() };

        var packs = await Task.WhenAll(pages.Chunk(PagesPerPack).Select(pack => Task.Run(() => Pack(site, pack))));
        string?[] warnings =
        [
            Warning, incidents.Count == 0 ? null : Remark,
            chosen.Length < incidents.Count ? $"This report holds the {chosen.Length:N0} largest of {incidents.Count:N0} incidents." : null,
        ];
        var overview = new OverviewPage(listed, scale, new OverviewFilter())
        {
            WhyEmpty = incidents.Count == 0 ? Remark ?? "No incidents." : null,
            Warning = warnings.Any(warning => warning is not null) ? string.Join(' ', warnings.OfType<string>()) : null,
        };
        return await Html.Document(site, overview, string.Concat(packs));
    }

    private static Traceroute[] Ends(PairHistory history)
    {
        Traceroute[] all = [.. history];
        return [all[0], all[^1]];
    }

    /// <summary>
    /// Renders pages into one template element. Links are percent-encoded and the content is base64, so no input can close the element.
    /// </summary>
    private static async Task<string> Pack(Site site, (string? Link, Func<Page> Make)[] pages)
    {
        var contents = new JsonObject();
        foreach (var (link, make) in pages)
        {
            var page = make();
            contents[link!] = new JsonArray(Wording.Visible(page.Title), await Html.Content(site, page));
        }

        using var packed = new MemoryStream();
        await using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        await using (var json = new Utf8JsonWriter(gzip, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            contents.WriteTo(json);
        }

        var links = System.Net.WebUtility.HtmlEncode(string.Join(' ', pages.Select(page => page.Link)));
        return $"<template data-pages=\"{links}\">{Convert.ToBase64String(packed.ToArray())}</template>\n";
    }

    /// <summary>Takes items from the lists round-robin, so that one large incident does not use up the limit.</summary>
    private static IEnumerable<T> InTurn<T>(IEnumerable<IEnumerable<T>> lists, int most) =>
        lists.SelectMany(list => list.Take(most).Index()).OrderBy(item => item.Index).Select(item => item.Item).Distinct().Take(most);

    private IEnumerable<(string?, Func<Page>)> AddressPages(Site site, Incident[] chosen, Listed[] listed)
    {
        var naming = listed.SelectMany(l => l.Incident.Addresses.Select(address => (address, l))).ToLookup(n => n.address, n => n.l);
        var moved = chosen.Select(incident => incident.Addresses
            .Concat(incident.Transitions.SelectMany(t => t.Pre.Concat(t.Post)).CountBy(a => a).OrderByDescending(a => a.Value)
                .Select(a => a.Key).Take(20))
            .Select(address => address.Text).Distinct());
        var crossing = CrossingAtEnd(site.Clock!.Value);
        return InTurn(moved, MostAddresses).Select(address => (site.Address(address), (Func<Page>)(() =>
            new AddressPage(address, [.. analysis.Explain(Address.Parse(address)).Select(MomentDocument.From)], [.. naming[address]])
            {
                Crossing = crossing.GetValueOrDefault(address),
            })));
    }

    /// <summary>By address: the pairs that are still being measured, and have it in their last traceroute.</summary>
    private Dictionary<string, int> CrossingAtEnd(DateTime end)
    {
        var options = analysis.Options;
        return traceroutes.Histories.Select(history => Ends(history)[^1]).Where(last => end - last.Time <= options.MaxGap)
            .SelectMany(last => last.Path.Addresses().Select(a => options.Balancers.Representative(options.Aliases.Representative(a)).Text).Distinct())
            .CountBy(address => address).ToDictionary();
    }

    private IEnumerable<(string?, Func<Page>)> PairPages(Site site, Incident[] chosen, Listed[] listed)
    {
        var wanted = InTurn(chosen.Select(incident => incident.Scope), MostPairs).ToHashSet();
        var tracked = wanted.Select(pair => pair.Tracked).ToHashSet();
        var hitting = chosen.SelectMany(incident => incident.Scope.Select(pair => (Pair: pair.Tracked, incident.Id)))
            .Where(hit => tracked.Contains(hit.Pair)).ToHashSet();
        var histories = traceroutes.Histories.Where(history => tracked.Contains(history.Pair.Tracked)).ToLookup(history => history.Pair.Tracked);
        return wanted.Where(pair => histories.Contains(pair.Tracked)).Order().Select(pair => (site.Pair(PairDocument.Of(pair)), (Func<Page>)(() =>
            new PairPage(
                PairDocument.Of(pair),
                [.. histories[pair.Tracked].SelectMany(history => (Traceroute[])[.. history]).OrderBy(traceroute => traceroute.Time)],
                Array.FindAll(listed, l => hitting.Contains((pair.Tracked, l.Incident.Id)))))));
    }

    private StatusPage Input() => new(
        "What this report was made from",
        [
            new("Traceroutes", $"{traceroutes.Count:N0}", $"and {Wording.Count(traceroutes.Duplicates, "duplicate")}"),
            new("Pairs", $"{traceroutes.PairCount:N0}", $"from {Wording.Count(traceroutes.CountSources(), "source")}"),
            new("Transitions", $"{analysis.TransitionCount:N0}", "changes of one pair's path"),
            new("Incidents", $"{analysis.Incidents.Count:N0}", $"from {Wording.Count(analysis.Events.Count, "event")}"),
            new("Method", ReportJson.Name(analysis.Options.Method),
                $"threshold {ThresholdSetting.Of(analysis.Options)}, max gap {Wording.Duration(analysis.Options.MaxGap)}"),
        ],
        [])
    { Warnings = Warning is null ? [] : [Warning] };
}

using System.CommandLine;
using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Empathy.Server;

namespace Empathy.Cli;

internal sealed class IncidentsCommand : Command
{
    private static readonly TimeSpan Reconnect = TimeSpan.FromSeconds(1);

    /// <summary>The stream is reopened after this long without an event, in case the connection has died silently.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromMinutes(1);

    private readonly ServerOption _server = new();
    private readonly OutputOptions _output = new();
    private readonly Option<bool> _follow = new("--follow")
    {
        Description = "Keep printing incidents as they appear, change or end, until Ctrl+C.",
    };
    private readonly Option<Shown?> _show = OptionTypes.Choice<Shown>(
        "--show", "What to print: incidents, or the events that form them. [default: incidents]");
    private readonly Option<int?> _minImpact = OptionTypes.Count(
        "--min-impact", "Show only results that affect at least N source-destination pairs.");
    private readonly Option<string> _source = new("--source")
    {
        HelpName = "NAME",
        Description = "Show only results that this source saw.",
    };
    private readonly Option<string> _destination = new("--destination")
    {
        HelpName = "PREFIX|AS",
        Description = "Show only results with a destination in this prefix or AS, or with this address or host name.",
    };
    private readonly Option<string> _search = new("--search")
    {
        HelpName = "TEXT",
        Description = "Show only results with this id, or with a suspect, destination or source that matches "
            + "this address, prefix, AS or name.",
    };
    private readonly Option<bool> _open = new("--open") { Description = "Show only the incidents that are still open." };
    private readonly Option<IncidentState?> _state = OptionTypes.Choice<IncidentState>(
        "--state", "Show only results in this state. A provisional result can still grow, merge or be withdrawn.");
    private readonly Option<bool> _amendments = new("--amendments") { Hidden = true, Description = "Has no effect." };

    public IncidentsCommand(Terminal terminal)
        : base("incidents", "Print the incidents of a server.")
    {
        _server.AddTo(this);
        Array.ForEach<Option>([_follow, _amendments, _show, _minImpact, _source, _destination, _search, _open, _state], Options.Add);
        _output.AddTo(this);
        SetAction((parsed, cancellation) => Run(parsed, terminal, cancellation));
    }

    private enum Shown
    {
        Incidents,
        Events,
    }

    private static async Task List<T>(ServerConnection server, string path, Action<T> print, CancellationToken cancellation)
    {
        for (var cursor = ""; cursor is not null;)
        {
            var page = await server.Get<Page<T>>($"{path}&detail=scope&limit=200&cursor={Uri.EscapeDataString(cursor)}", cancellation);
            page.Items.ToList().ForEach(print);
            cursor = page.Next;
        }
    }

    /// <summary>Prints the changes after a revision until the stream breaks. Returns the revision to resume from.</summary>
    private static async Task<string> Follow(
        ServerConnection server, string filter, string revision, IncidentPrinter printer, CancellationToken cancellation)
    {
        var path = $"v1/incidents/stream?{filter}&detail=scope&after={revision}";
        using var response = await server.Open(path, "text/event-stream", cancellation);
        using var silent = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var parser = SseParser.Create(await response.Content.ReadAsStreamAsync(cancellation));
        await using var items = parser.EnumerateAsync(silent.Token).GetAsyncEnumerator(silent.Token);
        while (await MoveNext())
        {
            var item = items.Current;
            if (item.EventType == "incident")
            {
                printer.Print(JsonSerializer.Deserialize(item.Data, ReportJson.Default.IncidentDocument)!);
            }
            else if (item.EventType == "gone")
            {
                printer.Tell(JsonSerializer.Deserialize<GoneDocument>(item.Data, ServerConnection.Json)!);
            }

            revision = item.EventId ?? revision;
        }

        return revision;

        // Only a failure to read is a reason to reconnect. A failure to print, as on a full disk, ends the command.
        async Task<bool> MoveNext()
        {
            try
            {
                silent.CancelAfter(Silence);
                return await items.MoveNextAsync();
            }
            catch (Exception e) when (e is IOException or OperationCanceledException && !cancellation.IsCancellationRequested)
            {
                return false;
            }
        }
    }

    private async Task<int> Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (follows, events, filter) = (parsed.GetValue(_follow), parsed.GetValue(_show) == Shown.Events, Filter(parsed));
        if (follows && events)
        {
            throw new UsageException("--follow works only with incidents.");
        }

        using var server = _server.Open(parsed, terminal);
        try
        {
            var status = await server.Status(cancellation);
            int count;
            if (events)
            {
                using var writer = _output.OpenWriter(parsed, terminal, new EventLayout());
                await List<EventDocument>(server, $"v1/events?{filter}", writer.Write, cancellation);
                count = writer.Count;
            }
            else
            {
                using var writer = _output.OpenWriter(parsed, terminal, new IncidentLayout(status.Sources));
                var printer = new IncidentPrinter(writer, terminal);
                await List<IncidentDocument>(server, $"v1/incidents?{filter}", printer.Print, cancellation);
                for (var revision = $"{status.Revision}"; follows && !terminal.IsOutputClosed(); await Task.Delay(Reconnect, cancellation))
                {
                    revision = await Follow(server, filter, revision, printer, cancellation);
                }

                count = writer.Count;
            }

            if (follows)
            {
                // With --follow, this is reached only when the output pipe has been closed.
                return ExitCode.Done;
            }

            terminal.Say($"{Words.Count(count, events ? "event" : "incident")}. "
                + $"The server has analysed {Words.Count(status.Traceroutes, "traceroute")}"
                + (status.FinalBefore is { } final
                    ? $"; results are final before {Timestamps.Format(final)}."
                    : "; no result is final yet."));
        }
        catch (OperationCanceledException) when (follows && cancellation.IsCancellationRequested)
        {
            // The usual way to stop following.
        }
        catch (RefusedException e) when (e.Status == HttpStatusCode.BadRequest)
        {
            throw new UsageException(e.Message);
        }

        return ExitCode.Done;
    }

    private string Filter(ParseResult parsed)
    {
        var (kinds, severities) = _output.ReadKinds(parsed);
        (string Name, object? Value)[] parameters =
        [
            ("from", parsed.GetValue(_output.From) is { } from ? Timestamps.Format(from) : null),
            ("to", parsed.GetValue(_output.To) is { } to ? Timestamps.Format(to) : null),
            ("minImpact", parsed.GetValue(_minImpact)),
            ("source", parsed.GetValue(_source)),
            ("destination", parsed.GetValue(_destination)),
            ("search", parsed.GetValue(_search)),
            ("open", parsed.GetValue(_open) ? "true" : null),
            ("state", parsed.GetValue(_state)),
            .. kinds.Select(kind => ("kind", ReportJson.Name(kind))),
            .. severities.Select(severity => ("severity", ReportJson.Name(severity))),
            .. (parsed.GetValue(_output.Involving) ?? []).Select(text => ("involving", text.Trim())),
        ];
        return string.Join('&', parameters.Where(p => p.Value is not null).Select(p => $"{p.Name}={Uri.EscapeDataString($"{p.Value}")}"));
    }
}

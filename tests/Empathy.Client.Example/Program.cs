using Empathy.Client;
using Empathy.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.UseOrleansClient(client => client.UseLocalhostClustering(int.Parse(args[0], null), "empathy", "empathy"));
using var host = builder.Build();
await host.StartAsync();
var empathy = new EmpathyClient(host.Services.GetRequiredService<IClusterClient>());

// Twelve probes cross 198.51.100.1, and a quarter of an hour later they no longer do.
var start = new DateTime(2024, 5, 2, 3, 0, 0, DateTimeKind.Utc);
var result = await empathy.IngestAsync([.. Enumerable.Range(1, 12).SelectMany(probe => new Traceroute[]
{
    new(new Pair($"probe-{probe}", "203.0.113.9"), start, TracePath.Parse("192.0.2.1 198.51.100.1 203.0.113.9")),
    new(new Pair($"probe-{probe}", "203.0.113.9"), start.AddMinutes(15), TracePath.Parse("192.0.2.1 198.51.100.9 203.0.113.9")),
})]);
Console.WriteLine($"{result.Accepted} accepted");

// Wait for the incident, then fetch all of it from its event grain.
var update = await empathy.SubscribeAsync(afterRevision: 0).FirstAsync(update => update.Incident?.Impact == 12);
var incident = await empathy.GetIncidentAsync(update.Id);
Console.WriteLine($"{incident!.State} {incident.Kind} at {incident.Addresses[0]}, now {incident.Transitions[0].After}");

await empathy.Coordinator.Flush();
var page = await empathy.Coordinator.ListIncidents(new ReportQuery { Involving = ["198.51.100.0/24"], State = IncidentState.Final });
Console.WriteLine($"{page.Items.Count} final, seen by {page.Items[0].Sources.Count} sources");
await host.StopAsync();

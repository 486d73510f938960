using System.Text.Json;
using System.Text.Json.Serialization;
using Empathy.Formats;

namespace Empathy.Cluster.Tests;

internal static class Api
{
    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter() } };

    public static byte[] Plain(IEnumerable<Traceroute> traceroutes)
    {
        using var body = new MemoryStream();
        using (var writer = new PlainWriter(body))
        {
            foreach (var traceroute in traceroutes)
            {
                writer.Write(traceroute);
            }
        }

        return body.ToArray();
    }

    public static Task<HttpResponseMessage> Post(this HttpClient http, ReadOnlyMemory<byte> body, string query = "") =>
        http.PostAsync($"v1/traceroutes{query}", new ReadOnlyMemoryContent(body));
}

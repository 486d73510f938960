using System.Text.Json.Nodes;
using static Empathy.Cluster.Tests.Checkers;

namespace Empathy.Cluster.Tests;

/// <summary>What Kustomize renders for a folder of k8s/, having passed the Kubernetes schemas.</summary>
internal sealed class Manifests(JsonArray all)
{
    public JsonNode Silos => this["Deployment", "empathy"];

    public JsonNode this[string kind, string name] =>
        all.Single(manifest => (string?)manifest!["kind"] == kind && (string?)manifest["metadata"]!["name"] == name)!;

    public IEnumerable<string> Kinds => all.Select(manifest => (string)manifest!["kind"]!);

    public static Task<string> Render(string folder) => Run(Installed("kubectl"), "kustomize", InRepository($"k8s/{folder}"));

    public static async Task<Manifests> Of(string folder) => await Validate(await Render(folder));

    public static async Task<Manifests> Validate(string yaml)
    {
        using var scratch = new ScratchFolder();
        return new(JsonNode.Parse(await Run("node", InRepository("tests/deploy/validate.js"), scratch.Write("all.yaml", yaml)))!.AsArray());
    }
}

internal static class JsonPaths
{
    /// <summary>The node at a path such as "spec/containers/0", or null.</summary>
    public static JsonNode? At(this JsonNode node, string path) =>
        path.Split('/').Aggregate((JsonNode?)node, (at, step) => int.TryParse(step, out var index) ? at?[index] : at?[step]);

    public static string? Text(this JsonNode node, string path) => node.At(path)?.ToString();

    public static int Number(this JsonNode node, string path) => (int)node.At(path)!;

    public static IEnumerable<JsonNode> Items(this JsonNode node, string path) => node.At(path)?.AsArray().OfType<JsonNode>() ?? [];
}

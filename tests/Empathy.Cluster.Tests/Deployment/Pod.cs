using System.Text.Json.Nodes;

namespace Empathy.Cluster.Tests;

/// <summary>
/// What a kubelet would make of a workload's first container, for a process on this machine. It keeps its ports, and gets a loopback
/// address of its own in place of "every address". Its mounts become folders beside the secrets.
/// </summary>
internal sealed class Pod
{
    private readonly JsonNode _container;

    /// <param name="manifests">Where its ConfigMaps are.</param>
    /// <param name="workload">A Deployment or a StatefulSet.</param>
    /// <param name="secrets">The folder that deploy/make-secrets filled.</param>
    /// <param name="address">Its address.</param>
    public Pod(Manifests manifests, JsonNode workload, string secrets, string address)
    {
        (Spec, Address) = (workload.At("spec/template/spec")!, address);
        _container = Spec.At("containers/0")!;
        foreach (var (name, value) in _container.Items("envFrom")
            .SelectMany(from => manifests["ConfigMap", from.Text("configMapRef/name")!]["data"]!.AsObject()))
        {
            Environment[name] = $"{value}";
        }

        foreach (var variable in _container.Items("env"))
        {
            Environment[variable.Text("name")!] = variable.Text("value") is { } value ? Local(value)
                : variable.Text("valueFrom/fieldRef/fieldPath") == "status.podIP" ? address
                : File.ReadLines($"{Secret(variable.Text("valueFrom/secretKeyRef/name")!)}.env").Select(line => line.Split('=', 2))
                    .Single(line => line[0] == variable.Text("valueFrom/secretKeyRef/key"))[1];
        }

        Arguments = [.. _container.Items("args").Select(argument => Local($"{argument}"))];

        string Secret(string name) => Path.Combine(secrets, name["empathy-".Length..]);

        string Local(string text) =>
            _container.Items("volumeMounts").FirstOrDefault(mount => text.Split('=')[^1] == mount.Text("mountPath")) is { } mount
            ? text.Replace(mount.Text("mountPath")!, Folder(mount.Text("name")!))
            : text.Replace("*", address).Replace("0.0.0.0", address);

        string Folder(string volume) =>
            Spec.Items("volumes").FirstOrDefault(one => one.Text("name") == volume)?.Text("secret/secretName") is { } name
            ? Secret(name)
            : Directory.CreateDirectory(Path.Combine(secrets, $"{address}-{volume}")).FullName;
    }

    public JsonNode Spec { get; }

    public string Address { get; }

    public string[] Arguments { get; }

    public Dictionary<string, string> Environment { get; } = [];

    public int Port(string name) => _container.Items("ports").Single(port => port.Text("name") == name).Number("containerPort");

    /// <summary>Where a probe such as "readinessProbe" goes.</summary>
    public Uri Probe(string name) =>
        new($"http://{Address}:{Port(_container.Text($"{name}/httpGet/port")!)}{_container.Text($"{name}/httpGet/path")}");
}

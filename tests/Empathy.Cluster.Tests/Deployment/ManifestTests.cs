using static Empathy.Cluster.Tests.Checkers;

namespace Empathy.Cluster.Tests;

public class ManifestTests
{
    [Theory]
    [InlineData("base")]
    [InlineData("overlays/try")]
    [InlineData("overlays/aks")]
    public async Task The_manifests_fit_the_schemas_and_one_another(string folder)
    {
        var manifests = await Manifests.Of(folder);

        var (template, autoscaler) = (manifests.Silos.At("spec/template")!, manifests["HorizontalPodAutoscaler", "empathy"]);
        var silo = template.At("spec/containers/0")!;
        var settings = manifests["ConfigMap", silo.Text("envFrom/0/configMapRef/name")!];
        (string Kind, string Path)[] selectors =
            [("Service", "spec/selector"), ("PodDisruptionBudget", "spec/selector/matchLabels"),
                ("NetworkPolicy", "spec/podSelector/matchLabels")];
        Assert.All(
            selectors, by => Assert.Equal(manifests.Silos.Text("spec/selector/matchLabels"), manifests[by.Kind, "empathy"].Text(by.Path)));
        Assert.Equal(
            silo.Items("ports").Select(port => port.Text("name")).Order(),
            manifests["NetworkPolicy", "empathy"].Items("spec/ingress").SelectMany(rule => rule.Items("ports"))
                .Select(port => port.Text("port")).Order());
        Assert.Equal(3, autoscaler.Number("spec/minReplicas"));
        Assert.True(int.Parse(settings.Text("data/EMPATHY__PARTITIONS")!, null) >= 4 * autoscaler.Number("spec/maxReplicas"));
        Assert.True(template.Number("spec/terminationGracePeriodSeconds") > silo.Number("lifecycle/preStop/sleep/seconds") + 40);
        Assert.Equal(
            ("true", "true"), (template.Text("spec/securityContext/runAsNonRoot"), silo.Text("securityContext/readOnlyRootFilesystem")));
        Assert.EndsWith($"empathy:{typeof(EmpathyServer).Assembly.GetName().Version!.ToString(3)}", silo.Text("image"));
        Assert.DoesNotContain("Secret", manifests.Kinds);
    }

    [Fact]
    public async Task On_AKS_a_silo_asks_for_the_workload_identity_and_no_storage_key()
    {
        var manifests = await Manifests.Of("overlays/aks");
        using var secrets = new ScratchFolder();
        _ = OnPath("openssl");
        await Run(InRepository("deploy/make-secrets"), secrets.Root);
        var pod = new Pod(manifests, manifests.Silos, secrets.Root, "127.0.0.1");
        Assert.Equal("true", (string?)manifests.Silos.At("spec/template/metadata/labels")!["azure.workload.identity/use"]);
        Assert.DoesNotContain("EMPATHY__STORAGE__CONNECTIONSTRING", pod.Environment.Keys);

        // It gets no further than its settings, which lack only what AKS adds, so nothing is sent to Azure.
        var (code, _, error) =
            await Child.Empathy(new Dictionary<string, string>(pod.Environment) { ["AZURE_FEDERATED_TOKEN_FILE"] = "" }, pod.Arguments);
        Assert.Equal(2, code);
        Assert.Matches(@"^error: Empathy:Storage:Account is 'replaceme', but must be used with a workload identity, but [A-Z_, ]+ is not set\.\n", error);
    }

    [Theory]
    [InlineData("readinessProbe:", "readynessProbe:", "unknown field /spec/template/spec/containers/0/readynessProbe")]
    [InlineData("replicas: 3", "replicas: three", "/spec/replicas")]
    [InlineData("maxReplicas: 6", "", "maxReplicas")]
    [InlineData("whenUnsatisfiable: ScheduleAnyway", "whenUnsatisfiable: Schedule", "whenUnsatisfiable")]
    [InlineData("policy/v1", "policy/v2", "PodDisruptionBudget")]
    public async Task The_validation_catches_a_planted_fault(string right, string wrong, string words)
    {
        var yaml = (await Manifests.Render("base")).Replace(right, wrong);

        Assert.Contains(words, (await Assert.ThrowsAsync<Xunit.Sdk.TrueException>(() => Manifests.Validate(yaml))).Message);
    }
}

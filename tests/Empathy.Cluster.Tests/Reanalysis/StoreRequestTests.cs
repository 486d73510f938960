namespace Empathy.Cluster.Tests.Reanalysis;

public class StoreRequestTests
{
    private static readonly StoreRequest Plain = new();
    private static readonly StoreRequest Flag = new() { Reanalyze = true };
    private static readonly Label Stored = Label.Of(StoreOptions.Of(With(threshold: 10)));
    private static readonly Label Running = Flag.Apply(Stored, With(threshold: 5), At(0));

    [Fact]
    public void The_flag_with_unchanged_options_changes_nothing()
    {
        var finished = Running.FinishReanalysis();

        Assert.Same(Stored, Flag.Apply(Stored, With(10), At(1)));
        Assert.Same(finished, Flag.Apply(finished, With(5), At(1)));
    }

    [Fact]
    public void An_unfinished_reanalysis_is_carried_on_given_up_or_replaced_as_the_options_say()
    {
        var omitted = new StoreRequest { Omitted = new HashSet<string> { StoreOptions.Threshold } };
        Assert.Same(Running, Plain.Apply(Running, With(5), At(1)));
        Assert.Same(Running, omitted.Apply(Running, With(10), At(1)));

        Assert.Equal("0 from none, obsolete 1", Describe(Plain.Apply(Running, With(10), At(1))));
        Assert.Equal("2 from 0, obsolete 1", Describe(Flag.Apply(Running, With(7), At(1))));

        var refusal = Assert.Throws<StoreException>(() => Plain.Apply(Running, With(7), At(1)));
        Assert.Contains("anew with --threshold 5 (not 7). Start with the same options, or add --reanalyze", refusal.Message);
    }

    [Fact]
    public void A_time_to_discard_after_can_be_corrected_until_it_is_applied_and_is_applied_once()
    {
        var mistaken = (Flag with { DiscardAfter = At(10) }).Apply(Stored, With(10), At(0));
        var request = Flag with { DiscardAfter = At(20) };
        var corrected = request.Apply(mistaken, With(10), At(0));
        var finished = corrected.FinishReanalysis();

        Assert.Equal((At(10), At(20)), (mistaken.DiscardAfter, corrected.DiscardAfter));
        Assert.Same(finished, request.Apply(finished, With(10), At(0)));
        Assert.Null(request.Apply(finished, With(3), At(0)).DiscardAfter);
    }

    [Fact]
    public async Task Options_that_are_not_given_come_from_the_store()
    {
        await using var server = await LocalServer.Start("Method=paper", "Threshold=3", "MaxGap=100s", "Private=per-source");
        var options = server.Options;
        await server.Ingest(Mesh.Round(0));

        await server.Restart("Method", "Threshold", "MaxGap", "Private", "Partitions");

        var status = await server.Status();
        Assert.Equal(options, server.Options);
        Assert.Equal((3, 3, 12), (status.Threshold, status.Silos[0].Partitions, status.Traceroutes));
    }

    [Theory]
    [InlineData("Aliases")]
    [InlineData("Balancers")]
    public async Task Sets_that_are_not_given_come_from_the_store_also_with_the_flag(string setting)
    {
        using var folder = new ScratchFolder();
        var sets = folder.Write("sets.txt", $"{Mesh.Usual} {Mesh.Detour}\na.example b.example @203.0.113.9\n");
        await using var server = await LocalServer.Start("Reanalyze=true", $"{setting}={sets}");
        Traceroute[] traceroutes = [.. Mesh.Rounds(0, 10), .. Mesh.Rounds(10, 10, Mesh.Detour)];
        await server.Ingest(traceroutes);

        await server.Restart(setting);
        Assert.Empty((await server.AssertEqualsAnalyze(traceroutes)).Incidents);
        await server.Restart("Threshold=5");
        Assert.Empty((await server.AssertEqualsAnalyze(traceroutes)).Incidents);

        await server.Restart($"{setting}=off");
        Assert.Single((await server.AssertEqualsAnalyze(traceroutes)).Incidents);
    }

    [Fact]
    public void Sets_of_which_a_store_has_only_the_checksum_must_be_given_once()
    {
        var aliases = new AddressSets([new AddressSet([Address.Parse(Mesh.Usual), Address.Parse(Mesh.Detour)])]);
        var given = new ClusterSettings { Analysis = new AnalysisOptions { Aliases = aliases } };
        var ofVersion2 = Label.Of(new StoreOptions(StoreOptions.Of(given).NamesAndValues));
        var forgetful = Flag with { Omitted = new HashSet<string> { StoreOptions.Aliases } };

        var refusal = Assert.Throws<StoreException>(() => forgetful.Apply(ofVersion2, new ClusterSettings(), At(0)));
        var completed = Plain.Apply(ofVersion2, given, At(0));

        Assert.Contains("Give it once more", refusal.Message);
        Assert.Null(completed.Source);
        Assert.Same(completed, forgetful.Apply(completed, new ClusterSettings(), At(0)));
        Assert.NotNull(Flag.Apply(ofVersion2, new ClusterSettings(), At(0)).Source);
    }

    [Fact]
    public async Task A_new_store_fits_its_threshold_to_the_mesh_and_keeps_that_until_the_method_rules_it_out()
    {
        await using var server = await LocalServer.Start("Threshold");
        Assert.True((await server.Status()).AutoThreshold);
        await server.Restart();
        Assert.Contains("\"autoThreshold\":true", await server.Http.GetStringAsync("/v1/status", Wait.Cancellation));
        Assert.Contains("threshold auto", await server.Http.GetStringAsync("/status", Wait.Cancellation));

        await server.Restart("Reanalyze=true", "Method=paper");

        Assert.Equal((Method.Paper, 10, false), (server.Options.Method, server.Options.Threshold, server.Options.AutoThreshold));
    }

    [Fact]
    public async Task A_store_with_a_number_changes_to_auto_by_a_reanalysis()
    {
        Traceroute[] traceroutes = [.. Mesh.Rounds(0, 20), .. Mesh.Rounds(20, 10, Mesh.Detour)];
        await using var server = await LocalServer.Start("Threshold=50");
        await server.Ingest(traceroutes);

        await server.Restart("Reanalyze=true", "Threshold=auto");

        Assert.True(server.Options.AutoThreshold);
        Assert.Single((await server.AssertEqualsAnalyze(traceroutes)).Incidents);
    }

    [Fact]
    public void Auto_is_not_ten_and_is_refused_for_the_papers_method()
    {
        var auto = new ClusterSettings { Analysis = ThresholdSetting.Auto.ApplyTo(new AnalysisOptions()) };
        var paper = Label.Of(StoreOptions.Of(new ClusterSettings { Analysis = new AnalysisOptions { Method = Method.Paper } }));
        var keepsMethod = Flag with { Omitted = new HashSet<string> { StoreOptions.Method } };
        var settings = new Dictionary<string, string?> { ["Empathy:Method"] = "paper", ["Empathy:Threshold"] = "auto" };

        Assert.Contains("--threshold 10 (not auto)", Assert.Throws<StoreException>(() => Plain.Apply(Stored, auto, At(0))).Message);
        Assert.Contains("give --method robust", Assert.Throws<StoreException>(() => keepsMethod.Apply(paper, auto, At(0))).Message);
        Assert.Contains("a whole number with the method", Assert.Throws<SettingsException>(() => EmpathyServer.Build(settings)).Message);
    }

    [Theory]
    [InlineData("2024-03-01T12:00:00Z", "false", "given together with --reanalyze")]
    [InlineData("2024-03-01", "true", "a time such as")]
    public void Discarding_needs_the_flag_and_a_whole_time(string time, string flag, string fault)
    {
        var settings = new Dictionary<string, string?> { ["Empathy:DiscardAfter"] = time, ["Empathy:Reanalyze"] = flag };

        Assert.Contains(fault, Assert.Throws<SettingsException>(() => EmpathyServer.Build(settings)).Message);
    }

    private static ClusterSettings With(int threshold) => new() { Analysis = new AnalysisOptions { Threshold = threshold } };

    private static string Describe(Label label) =>
        $"{label.Current.Number} from {(object?)label.Source?.Number ?? "none"}, obsolete {Assert.Single(label.Obsolete).Number}";
}

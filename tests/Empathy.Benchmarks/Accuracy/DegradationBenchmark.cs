namespace Empathy.Benchmarks;

/// <summary>The scores for congested and lossy links, amid routing failures and routers that only answer slowly or rarely.</summary>
internal static class DegradationBenchmark
{
    public static void Run(string[] args)
    {
        var meshes = new[] { SimulatedMesh.Small(6, 6), SimulatedMesh.Medium }.SelectMany(mesh => mesh.MildAndHarsh())
            .SelectMany(mesh => new[] { mesh.WithEpisodesPerHop(), mesh.WithEpisodesEndToEnd() });
        ScoreTable.Print(Trial.Parse(args, defaultSeeds: 20), meshes, KindsOf);
    }

    private static FailureKind[] KindsOf(SimulatedMesh mesh) =>
        mesh.Options.HopTimings
            ? [FailureKind.Routing, FailureKind.Slowdown, FailureKind.Loss]
            : [FailureKind.Routing, FailureKind.Slowdown];
}

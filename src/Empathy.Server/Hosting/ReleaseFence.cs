namespace Empathy.Server;

/// <summary>
/// Stops this silo from joining a cluster whose running silos have another format or method version, since they would misread its
/// data. A silo's versions are part of its name in the membership table.
/// </summary>
/// <remarks>
/// Every silo registers in the table before it reads the <see cref="StoreLabel"/>. This silo checks the table both before and after it
/// upgrades the label. So an older silo that starts at the same time is either seen here, or finds the new label and refuses to start.
/// </remarks>
internal sealed class ReleaseFence(SiloRoster roster) : ILifecycleParticipant<ISiloLifecycle>
{
    private static readonly string NamePrefix = $"empathy-format{PackFormat.Latest}-method{MethodVersion.Current}-";

    public static string NewSiloName() => $"{NamePrefix}{Guid.NewGuid().ToString("n")[..8]}";

    public void Participate(ISiloLifecycle lifecycle)
    {
        lifecycle.Subscribe(nameof(ReleaseFence), StoreLabel.Stage - 1, WaitUntilOthersAreGone);
        lifecycle.Subscribe(nameof(ReleaseFence), StoreLabel.Stage + 1, WaitUntilOthersAreGone);
    }

    private static bool IsOfOtherRelease(MembershipEntry silo) => silo.SiloName?.StartsWith(NamePrefix, StringComparison.Ordinal) != true;

    private async Task WaitUntilOthersAreGone(CancellationToken cancellation)
    {
        if (await roster.FindRunning(IsOfOtherRelease, "of another release", cancellation) is { } running)
        {
            throw new StoreException(
                $"The silo {running.Endpoint} runs a release with another format or method, and silos of the two cannot mix. "
                + "Stop all silos of that release, and then start this one.");
        }
    }
}

using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Empathy.Cluster.Tests;

internal static class Wait
{
    /// <summary>Far longer than anything takes, even on a loaded machine.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static async Task Until(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        for (var watch = Stopwatch.StartNew(); !await condition(); await Task.Delay(25, Cancellation))
        {
            Assert.True(watch.Elapsed < Limit, $"Gave up waiting for {text}");
        }
    }

    public static Task Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        Until(() => Task.FromResult(condition()), text);

    /// <summary>Repeats a call until it succeeds, as a client does while grains come and go.</summary>
    public static async Task<T> Retrying<T>(Func<Task<T>> call)
    {
        for (var watch = Stopwatch.StartNew(); ; await Task.Delay(50, Cancellation))
        {
            try
            {
                return await call();
            }
            catch (Exception e) when (e is not Xunit.Sdk.XunitException && watch.Elapsed < Limit)
            {
            }
        }
    }

    public static Task Retrying(Func<Task> call) => Retrying(async () =>
    {
        await call();
        return true;
    });
}

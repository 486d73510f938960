using System.Threading.RateLimiting;

namespace Empathy.Grains;

/// <summary>
/// Bounds the edits that the address ranges of one silo have unpacked at once. After a restart, a busy address has millions, and unpacked they
/// take several times their packed size. Refreshing more such addresses than there are cores would cost memory and save no time.
/// </summary>
internal sealed class RefreshLimiter(int cores) : IDisposable
{
    /// <summary>An address with this many edits, or more, takes the whole share of one core. Ordinary refreshes stay far below it.</summary>
    public const int EditsPerCore = 250_000;

    private readonly ConcurrencyLimiter _unpacked = new(new() { PermitLimit = cores * EditsPerCore, QueueLimit = int.MaxValue });

    /// <summary>Waits for a turn to unpack so many edits. Dispose the result once the address has been refreshed.</summary>
    public async ValueTask<IDisposable> WaitForTurn(int edits) =>
        await _unpacked.AcquireAsync(Math.Min(edits, EditsPerCore)).ConfigureAwait(false);

    public void Dispose() => _unpacked.Dispose();
}

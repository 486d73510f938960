using System.Diagnostics.CodeAnalysis;

namespace Empathy.Grains;

/// <summary>
/// Lets one log entry or one checkpoint at a time work on a partition's state. Pairs change in place, so a checkpoint must not pack them
/// halfway through an entry.
/// </summary>
/// <param name="name">The partition's name, for errors.</param>
/// <param name="onClosed">Is called once, when the state can no longer be trusted.</param>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for has nothing to dispose.")]
internal sealed class StateGate(string name, Action onClosed)
{
    private readonly SemaphoreSlim _turn = new(1);
    private volatile bool _isClosed;

    /// <summary>Waits for its turn, and runs the work.</summary>
    /// <exception cref="OutOfStepException">The gate is closed.</exception>
    /// <exception cref="TimeoutException">The turn did not come in time.</exception>
    public async Task<T> Run<T>(Func<Task<T>> work, TimeSpan longestWait)
    {
        if (!await _turn.WaitAsync(longestWait))
        {
            throw new TimeoutException($"{name} is still writing an entry.");
        }

        try
        {
            return _isClosed ? throw new OutOfStepException($"{name} is being reloaded.") : await work();
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Refuses all further work, because memory and storage may differ. Call it on the partition's scheduler.</summary>
    public void Close()
    {
        if (!_isClosed)
        {
            _isClosed = true;
            onClosed();
        }
    }
}

namespace Empathy.Server;

/// <summary>Room for so many requests of one kind at a time. One more is refused, not queued.</summary>
internal sealed class Places(int count, string what)
{
    private int _taken;

    /// <summary>Takes a place until the response has been sent.</summary>
    public void Take(HttpContext context)
    {
        context.Response.RegisterForDispose(new Place(this));
        if (Interlocked.Increment(ref _taken) > count)
        {
            throw Problem.Busy($"This server handles at most {count} {what} at a time.");
        }
    }

    private sealed class Place(Places places) : IDisposable
    {
        public void Dispose() => Interlocked.Decrement(ref places._taken);
    }
}

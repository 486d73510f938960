namespace Empathy.Server;

/// <summary>
/// Stores the host names that arrive with traceroutes, and keeps this silo's <see cref="NameBook"/> in sync with the other silos.
/// </summary>
internal sealed class HostNameStore(NameBook book, IGrainFactory grains, GrainKeepAlive keepAlive) : BackgroundService
{
    private volatile HostNameNews _last = new(Guid.Empty, 0, []);

    private IHostNamesGrain Grain => grains.GetGrain<IHostNamesGrain>(0);

    /// <summary>Costs a call and a write only if a name is new.</summary>
    public async Task Add(IReadOnlyDictionary<string, string> names, CancellationToken cancellation)
    {
        if (names.Where(book.IsNews).ToDictionary() is { Count: > 0 } news)
        {
            await Grain.Add(news).WaitAsync(cancellation);
            book.AddHostNames(news);
        }
    }

    /// <summary>Ensures that the stored names have been loaded since startup. After the first load, it returns at once.</summary>
    public Task Load(CancellationToken cancellation) => _last.Activation != Guid.Empty ? Task.CompletedTask : Refresh().WaitAsync(cancellation);

    /// <summary>Every stored name, also those that another silo has only just taken.</summary>
    public async Task<KeyValuePair<string, string>[]> All(CancellationToken cancellation)
    {
        await Refresh().WaitAsync(cancellation);
        return [.. book.HostNames];
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => keepAlive.Run("the grain of the host names", Refresh, stoppingToken);

    private async Task Refresh()
    {
        var last = _last;
        var news = await Grain.Since(last.Activation, last.Position);
        book.AddHostNames(news.Names);
        _last = news with { Names = [] };
    }
}

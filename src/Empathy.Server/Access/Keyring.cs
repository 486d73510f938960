namespace Empathy.Server;

/// <summary>
/// The keys that are currently valid. The key folder is polled, because a file watcher misses the symlink swap by which Kubernetes updates
/// a Secret.
/// </summary>
internal sealed partial class Keyring(AccessSettings settings, TimeProvider time, ILogger<Keyring> logger) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private volatile Key[] _keys = [.. settings.GivenKeys, .. settings.FolderKeys];
    private Key[] _lastRead = settings.FolderKeys;
    private string _lastFaults = "";

    /// <summary>The rights of the key with this id, from all the kinds (read, ingest, admin) that list it.</summary>
    public Rights RightsOf(string keyId) =>
        _keys.Where(key => key.HasId(keyId)).Aggregate(Rights.None, (rights, key) => rights | key.Rights);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval, time);
        while (settings.KeyFolder is { } folder && await timer.WaitForNextTickAsync(stoppingToken))
        {
            Refresh(folder);
        }
    }

    /// <summary>A key is dropped only when two reads in a row lack it, so that reading a half-written file locks nobody out.</summary>
    private void Refresh(string folder)
    {
        List<string> faults = [];
        if (KeyFolder.Read(folder, faults) is { } read)
        {
            (_keys, _lastRead) = ([.. settings.GivenKeys, .. read, .. _lastRead], read);
        }

        var text = string.Join(' ', faults);
        if (text != _lastFaults && text.Length > 0)
        {
            Faulty(logger, text);
        }

        _lastFaults = text;
    }

    [LoggerMessage(30, LogLevel.Warning, "{Faults} The keys that could be read stay valid.")]
    private static partial void Faulty(ILogger logger, string faults);
}

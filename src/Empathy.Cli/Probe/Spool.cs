namespace Empathy.Cli;

/// <summary>
/// Traceroutes on disk that a server has yet to store, as JSON Lines files that are each sent and deleted as a whole. Those that it has
/// refused are in a queue of their own, so that they hold up no others. One thread can append while another removes files.
/// </summary>
internal sealed class Spool : IDisposable
{
    private const string LockFile = "lock";
    private const long MaxFileBytes = 256 << 10;
    private const int FewestFiles = 8;

    private readonly long _maxBytes;
    private readonly Action<string> _warn;
    private readonly FileStream _folderLock;
    private readonly Lock _lock = new();
    private readonly SpoolQueue _unsent;
    private readonly SpoolQueue _refused;
    private readonly MemoryStream _line = new();
    private readonly PlainWriter _lineWriter;
    private bool _isFull;
    private bool _isFailing;

    /// <summary>Opens the spool, including any files that an earlier run left in the folder.</summary>
    /// <exception cref="IOException">The folder cannot be used, or another probe is using it.</exception>
    public Spool(string folder, long maxBytes, Action<string> warn)
    {
        Folder = Path.GetFullPath(folder);
        _maxBytes = maxBytes;
        _warn = warn;
        _folderLock = LockFolder(Folder);
        _lineWriter = new PlainWriter(_line);
        var maxFileBytes = Math.Min(MaxFileBytes, maxBytes / FewestFiles);
        _unsent = new SpoolQueue(Folder, ".spool", maxFileBytes);
        _refused = new SpoolQueue(Folder, ".refused", maxFileBytes);
    }

    public string Folder { get; }

    /// <summary>True when no later run will look in the folder. It is then deleted at the end, unless results still wait in it.</summary>
    public bool IsTemporary { get; init; }

    /// <summary>True once a traceroute could not be written, or was dropped to make room.</summary>
    public bool HasLostAny { get; private set; }

    public int FileCount => Locked(() => _unsent.Files.Count + _refused.Files.Count);

    public int UnsentFileCount => Locked(() => _unsent.Files.Count);

    /// <summary>What to tell the user at the end of a run that leaves files behind.</summary>
    public string Advice =>
        IsTemporary ? $"A run with --spool {Folder} sends what waits there." : $"The next run sends what waits in {Folder}.";

    /// <summary>Adds a traceroute. If it cannot be written, it is dropped with a warning.</summary>
    public void Append(Traceroute traceroute)
    {
        lock (_lock)
        {
            _line.SetLength(0);
            _lineWriter.Write(traceroute);
            _lineWriter.Flush();
            Append(_unsent, _line.GetBuffer().AsSpan(0, (int)_line.Length));
        }
    }

    /// <summary>Adds lines of which the server has refused some. Each must end with a line break.</summary>
    public void AppendRefused(ReadOnlySpan<byte> lines)
    {
        lock (_lock)
        {
            while (lines.IndexOf((byte)'\n') + 1 is > 0 and var length)
            {
                Append(_refused, lines[..length]);
                lines = lines[length..];
            }
        }
    }

    /// <summary>Returns the oldest file that was never answered for, and stops appending to it.</summary>
    public SpoolFile? Oldest() => Locked(() => _unsent.Next(after: null));

    /// <inheritdoc cref="SpoolQueue.Next"/>
    public SpoolFile? NextRefused(SpoolFile? after) => Locked(() => _refused.Next(after));

    /// <summary>Deletes a file that was delivered, unless it has already been dropped to make room.</summary>
    public void Remove(SpoolFile file)
    {
        lock (_lock)
        {
            _unsent.Remove(file);
            _refused.Remove(file);
            _isFull &= FileCount > 0;
        }
    }

    public void Dispose()
    {
        _unsent.Dispose();
        _refused.Dispose();
        _lineWriter.Dispose();
        _line.Dispose();
        _folderLock.Dispose();
        if (IsTemporary && FileCount == 0 && Directory.Exists(Folder))
        {
            Directory.Delete(Folder, recursive: true);
        }
    }

    /// <summary>The operating system releases the lock when the process dies.</summary>
    private static FileStream LockFolder(string folder)
    {
        Directory.CreateDirectory(folder);
        return new FileStream(Path.Combine(folder, LockFile), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
    }

    private T Locked<T>(Func<T> read)
    {
        lock (_lock)
        {
            return read();
        }
    }

    private void Append(SpoolQueue queue, ReadOnlySpan<byte> line)
    {
        try
        {
            MakeRoom(line.Length);
            queue.Append(line);
            _isFailing = false;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The file may now end in half a line, so the next line starts a new one.
            queue.CloseOpenFile();
            if (!_isFailing)
            {
                _warn($"Cannot write to the spool, so traceroutes are lost: {e.Message}");
            }

            _isFailing = true;
            HasLostAny = true;
        }
    }

    /// <summary>Drops the oldest files. The refused ones are older than the others.</summary>
    private void MakeRoom(int bytes)
    {
        while (_unsent.Bytes + _refused.Bytes + bytes > _maxBytes && FileCount > 0)
        {
            if (!_isFull)
            {
                _warn("The spool is full, so its oldest traceroutes are dropped. --spool-size gives it more room.");
            }

            _isFull = true;
            HasLostAny = true;
            var queue = _refused.Files.Count > 0 ? _refused : _unsent;
            queue.Remove(queue.Files[0]);
        }
    }
}

using System.Globalization;

namespace Empathy.Cli;

/// <summary>A queue of lines in a <see cref="Spool"/>: numbered files with one extension. The spool's lock guards it.</summary>
internal sealed class SpoolQueue : IDisposable
{
    private readonly string _folder;
    private readonly string _extension;
    private readonly long _maxFileBytes;
    private readonly List<SpoolFile> _files;
    private (SpoolFile File, FileStream Stream)? _open;
    private long _lastNumber;

    /// <summary>Starts with the files that an earlier run left in the folder.</summary>
    public SpoolQueue(string folder, string extension, long maxFileBytes)
    {
        _folder = folder;
        _extension = extension;
        _maxFileBytes = maxFileBytes;
        _files =
        [
            .. from file in new DirectoryInfo(folder).EnumerateFiles($"*{extension}")
               let number = NumberOf(file)
               where number is not null
               orderby number
               select new SpoolFile(file.FullName, number.Value) { Bytes = file.Length },
        ];
        _lastNumber = _files.LastOrDefault()?.Number ?? 0;
        Bytes = _files.Sum(file => file.Bytes);
    }

    public IReadOnlyList<SpoolFile> Files => _files;

    public long Bytes { get; private set; }

    public void Append(ReadOnlySpan<byte> lines)
    {
        if (_open?.File.Bytes + lines.Length > _maxFileBytes)
        {
            CloseOpenFile();
        }

        _open ??= CreateFile();
        var (file, stream) = _open.Value;
        file.Bytes += lines.Length;
        Bytes += lines.Length;
        stream.Write(lines);
    }

    /// <summary>
    /// Returns the oldest file after the given one, and stops appending to it. It stays in the queue until it is removed.
    /// </summary>
    public SpoolFile? Next(SpoolFile? after)
    {
        var next = _files.Find(file => after is null || file.Number > after.Number);
        if (next == _open?.File)
        {
            CloseOpenFile();
        }

        return next;
    }

    /// <summary>Deletes the file, if it is in this queue.</summary>
    public void Remove(SpoolFile file)
    {
        if (file == _open?.File)
        {
            CloseOpenFile();
        }

        // A file that cannot be deleted must not block the queue. The next run sends it again, and the server ignores repeats.
        if (_files.Remove(file))
        {
            Bytes -= file.Bytes;
            File.Delete(file.Path);
        }
    }

    public void CloseOpenFile()
    {
        _open?.Stream.Dispose();
        _open = null;
    }

    public void Dispose() => CloseOpenFile();

    private static long? NumberOf(FileInfo file) =>
        long.TryParse(Path.GetFileNameWithoutExtension(file.Name), NumberStyles.None, null, out var number) ? number : null;

    private (SpoolFile, FileStream) CreateFile()
    {
        _lastNumber++;
        Directory.CreateDirectory(_folder);
        var file = new SpoolFile(Path.Combine(_folder, $"{_lastNumber:D12}{_extension}"), _lastNumber);

        // Unbuffered, so that each line reaches the operating system at once and survives a crash of the process.
        var stream = new FileStream(file.Path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        _files.Add(file);
        return (file, stream);
    }
}

using System.Buffers;
using System.Text.Json;

namespace Empathy.Formats;

/// <summary>Writes traceroutes as plain JSON Lines, which read back to the same traceroutes.</summary>
public sealed class PlainWriter : IDisposable
{
    private const int FlushAt = 64 * 1024;

    private readonly Stream _stream;
    private readonly ArrayBufferWriter<byte> _buffer = new(2 * FlushAt);
    private readonly Utf8JsonWriter _json;
    private readonly HostNameSet _hostNames = new();
    private readonly HashSet<string> _unwrittenNames = [];
    private readonly HopTiming[] _timings = new HopTiming[TracePath.MaxHops];

    /// <summary>Writes to the stream, and leaves it open.</summary>
    public PlainWriter(Stream stream)
    {
        _stream = stream;
        _json = new Utf8JsonWriter(_buffer, new JsonWriterOptions { SkipValidation = true });
    }

    /// <summary>Writes one line.</summary>
    public void Write(Traceroute traceroute)
    {
        _json.WriteStartObject();
        _json.WriteString("source"u8, traceroute.Pair.Source);
        _json.WriteString("destination"u8, traceroute.Pair.Destination);
        if (traceroute.Pair.TargetName is { } target)
        {
            _json.WriteString("target"u8, target);
        }

        if (traceroute.Pair.Series is { } series)
        {
            _json.WriteString("series"u8, series);
        }

        var (seconds, rest) = Math.DivRem((traceroute.Time - DateTime.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
        _json.WriteNumber("time"u8, rest == 0 ? seconds : seconds + ((decimal)rest / TimeSpan.TicksPerSecond));
        if (traceroute.Flow is { } flow)
        {
            _json.WriteNumber("flow"u8, flow);
        }

        if (traceroute.Rtt is { } rtt && float.IsFinite(rtt))
        {
            _json.WriteNumber("rtt"u8, rtt);
        }

        _json.WritePropertyName("hops"u8);
        PathConverter.WriteHops(_json, traceroute.Path);
        if (!traceroute.Timings.IsEmpty && traceroute.Timings.Length == traceroute.Path.Length)
        {
            WriteTimings(traceroute.Timings);
        }

        if (_unwrittenNames.Count > 0)
        {
            WriteHostNames(traceroute);
        }

        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        _buffer.Write("\n"u8);
        if (_buffer.WrittenCount >= FlushAt)
        {
            Flush();
        }
    }

    /// <summary>Writes the buffered lines to the stream, and flushes it.</summary>
    public void Flush()
    {
        _stream.Write(_buffer.WrittenSpan);
        _stream.Flush();
        _buffer.ResetWrittenCount();
    }

    /// <summary>Flushes.</summary>
    public void Dispose()
    {
        Flush();
        _json.Dispose();
    }

    /// <summary>Queues host names. Each new or changed name is written once, in the next line that has its address.</summary>
    internal void AddHostNames(IEnumerable<KeyValuePair<string, string>> names) =>
        _unwrittenNames.UnionWith(names.Where(entry => _hostNames.Add(entry.Key, entry.Value)).Select(entry => entry.Key));

    private void WriteHostNames(Traceroute traceroute)
    {
        string[] due = [.. traceroute.Path.Addresses().Append(traceroute.Pair.Target).Select(a => a.Text).Where(_unwrittenNames.Remove)];
        if (due.Length > 0)
        {
            _json.WriteStartObject("names"u8);
            Array.ForEach(due, address => _json.WriteString(address, _hostNames.Names[address]));
            _json.WriteEndObject();
        }
    }

    private void WriteTimings(HopTimings packed)
    {
        var timings = _timings.AsSpan(0, packed.Length);
        packed.CopyTo(timings);
        var knowsLoss = false;
        _json.WriteStartArray("rtts"u8);
        foreach (var timing in timings)
        {
            WriteMeasure(timing.Rtt);
            knowsLoss = knowsLoss || timing.Loss is not null;
        }

        _json.WriteEndArray();
        if (!knowsLoss)
        {
            return;
        }

        _json.WriteStartArray("loss"u8);
        foreach (var timing in timings)
        {
            WriteMeasure(timing.Loss);
        }

        _json.WriteEndArray();
    }

    private void WriteMeasure(float? measure)
    {
        if (measure is not { } value)
        {
            _json.WriteNullValue();
        }
        else if (float.IsInteger(value))
        {
            // Most loss values are 0 or 1, and writing an integer is several times faster.
            _json.WriteNumberValue((int)value);
        }
        else
        {
            _json.WriteNumberValue(value);
        }
    }
}

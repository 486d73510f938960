using System.Text.Json;
using Empathy.Server;

namespace Empathy.Cli;

/// <summary>Checks and counts the lines of a backup that are no traceroutes.</summary>
internal sealed class BackupTally
{
    private readonly BundleLines _bundles = new();
    private BackupCounts _found = BackupCounts.None;
    private BackupCounts _declared = BackupCounts.None;
    private (int Starts, int Ends) _frames;
    private (long Mutes, long Acknowledgements, long Names) _extras;

    public bool HasStarted => _frames.Starts > 0;

    public bool IsEmpty => !HasStarted && _extras == default;

    /// <summary>True when the next line must go to the server together with the last.</summary>
    public bool IsWithinBundle => _bundles.IsUnfinished;

    /// <exception cref="InputException">The line is damaged.</exception>
    public void Add(JsonElement json, string name)
    {
        try
        {
            var line = BackupLine.Parse(json);
            _frames.Starts += line.Part == BackupPart.Start ? 1 : 0;
            _frames.Ends += line.Part == BackupPart.End ? 1 : 0;
            _extras.Mutes += line.Notes?.Mutes.Count ?? 0;
            _extras.Acknowledgements += line.Notes?.Acknowledgements.Count ?? 0;
            _extras.Names += line.Names?.Count ?? 0;
            _declared += line.Counts ?? BackupCounts.None;
            _found += _bundles.Count(line);
        }
        catch (InvalidDataException e)
        {
            throw new InputException(InputFault.Broken, $"{name}: {e.Message}");
        }
    }

    /// <summary>Call it at the end of the input, with the number of traceroutes that it had.</summary>
    /// <exception cref="InputException">A part of the backup is missing.</exception>
    public void RequireWhole(string name, long traceroutes)
    {
        if (_frames.Starts > _frames.Ends)
        {
            throw new InputException(InputFault.Broken, $"{name}: the backup is cut off after {Words.Count(traceroutes, "traceroute")}");
        }

        if (traceroutes < _declared.Traceroutes || _found.Incidents < _declared.Incidents || _found.Events < _declared.Events)
        {
            throw new InputException(
                InputFault.Broken,
                $"{name}: lines of the backup are missing. It has {traceroutes:N0} of {Words.Count(_declared.Traceroutes, "traceroute")}, "
                + $"{_found.Incidents:N0} of {Words.Count(_declared.Incidents, "incident")} and {_found.Events:N0} of {Words.Count(_declared.Events, "event")}");
        }
    }

    public override string ToString() =>
        (HasStarted ? $"{Words.Count(_found.Incidents, "final incident")}, {Words.Count(_extras.Names, "host name")}, " : "")
        + $"{Words.Count(_extras.Mutes, "mute")} and {Words.Count(_extras.Acknowledgements, "acknowledgement")}";
}

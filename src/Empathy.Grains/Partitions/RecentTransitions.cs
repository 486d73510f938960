namespace Empathy.Grains;

/// <summary>
/// A partition's transitions that reports can still need, their census, and the edits that the address ranges have yet to hear.
/// </summary>
internal sealed class RecentTransitions
{
    private List<Edit>? _unsent;

    public HashSet<Transition> All { get; } = [];

    public Census Census { get; } = new();

    public int Unsent => _unsent?.Count ?? 0;

    /// <summary>Returns by how much the number of changes has grown.</summary>
    public int Apply(params ReadOnlySpan<Edit> edits)
    {
        var growth = 0;
        for (var i = 0; i < edits.Length; i++)
        {
            var (transition, present) = edits[i];
            if (!(present ? All.Add(transition) : All.Remove(transition)))
            {
                continue;
            }

            // Nearly every change is revised once, when it has been followed. That concerns only the timelines, where a put replaces.
            if (!present && i + 1 < edits.Length && IsRevision(transition, edits[i + 1]) && All.Add(edits[i + 1].Transition))
            {
                i++;
                _unsent?.Add(edits[i]);
                continue;
            }

            Census.Apply(edits[i]);
            if (transition.IsChange)
            {
                growth += present ? 1 : -1;
                _unsent?.Add(edits[i]);
            }
        }

        return growth;
    }

    /// <summary>Starts to collect edits, beginning with every change in hand.</summary>
    public void Resend() => _unsent = [.. All.Where(transition => transition.IsChange).Select(transition => new Edit(transition, true))];

    public List<Edit> TakeUnsent(int most)
    {
        var taken = _unsent![..Math.Min(most, Unsent)];
        _unsent = _unsent[taken.Count..];
        return taken;
    }

    public void Forget(DateTime endingBefore)
    {
        All.RemoveWhere(transition => transition.Window.End < endingBefore);
        Census.Forget(endingBefore);
    }

    private static bool IsRevision(Transition old, Edit next) =>
        next.Present && old.IsChange && old.Key.Equals(next.Transition.Key)
            && (old with { Followed = next.Transition.Followed }).Equals(next.Transition);
}

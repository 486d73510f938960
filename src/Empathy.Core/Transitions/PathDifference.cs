using System.Collections.Immutable;

namespace Empathy.Core;

/// <summary>The robust changed set: the addresses that only one of two paths has, unless silence may be hiding them in the other.</summary>
/// <param name="Known">The new path, with its silent hops filled in from the old one.</param>
/// <param name="Start">When the addresses that changed were last seen.</param>
/// <param name="Pre">The addresses that were left.</param>
/// <param name="Post">The addresses that were joined.</param>
internal readonly record struct PathDifference(KnownPath Known, DateTime Start, ImmutableArray<Address> Pre, ImmutableArray<Address> Post)
{
    /// <summary>Aligns the paths at the addresses they share, and compares the stretches between those.</summary>
    public static PathDifference Between(KnownPath old, DateTime oldTime, TracePath path)
    {
        var comparison = Comparison.Begin(old, oldTime, path);
        int oldFrom = 0, newFrom = 0;
        for (var j = 0; j < path.Length; j++)
        {
            if (FindShared(old.Path, oldFrom, path[j]) is var i and >= 0)
            {
                comparison.Stretch(oldFrom, i, newFrom, j, closed: true);
                comparison.Shared(i, j);
                (oldFrom, newFrom) = (i + 1, j + 1);
            }
        }

        comparison.Stretch(oldFrom, old.Path.Length, newFrom, path.Length, closed: false);
        return comparison.End();
    }

    private static int FindShared(TracePath path, int from, Hop hop)
    {
        for (int k = 0, count = hop.Count; k < count; k++)
        {
            var address = hop[k];
            var hops = path.Hops;
            for (var i = from; i < hops.Length; i++)
            {
                if (hops[i].Contains(address))
                {
                    return i;
                }
            }
        }

        return -1;
    }

    /// <summary>Scratch space, one per thread: most traceroutes of a noisy feed come through here.</summary>
    private sealed class Comparison
    {
        [ThreadStatic]
        private static Comparison? _ofThread;

        private readonly List<Hop> _hops = [];
        private readonly List<DateTime> _lastSeen = [];
        private readonly List<Address> _pre = [];
        private readonly List<Address> _post = [];
        private KnownPath _old;
        private TracePath _new = TracePath.Empty;
        private DateTime _oldTime;
        private DateTime _start;
        private bool _filled;

        public static Comparison Begin(KnownPath old, DateTime oldTime, TracePath path)
        {
            var c = _ofThread ??= new();
            c._old = old;
            c._new = path;
            c._oldTime = oldTime;
            c._start = oldTime;
            c._filled = false;
            c._hops.Clear();
            c._lastSeen.Clear();
            c._pre.Clear();
            c._post.Clear();
            return c;
        }

        public PathDifference End()
        {
            var hops = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_hops);
            var known = !_filled || hops.Length > TracePath.MaxHops
                ? new KnownPath(_new)
                : new KnownPath(hops.SequenceEqual(_old.Path.Hops) ? _old.Path : new TracePath(hops), [.. _lastSeen]);
            return new(known, _start, [.. _pre], [.. _post]);
        }

        public void Shared(int i, int j)
        {
            if (_old.Path[i] != _new[j])
            {
                Collect(_pre, _old.Path[i], _new);
                Collect(_post, _new[j], _old.Path);
            }

            Keep(_new[j]);
        }

        /// <summary>A closed stretch ends at an address that both paths share; an open one runs to the end of the paths.</summary>
        public void Stretch(int oldFrom, int oldTo, int newFrom, int newTo, bool closed)
        {
            var old = _old.Path.Hops[oldFrom..oldTo];
            var now = _new.Hops[newFrom..newTo];
            if (old.Length == now.Length && !AnswerDifferently(old, now))
            {
                for (var k = 0; k < now.Length; k++)
                {
                    Keep(now[k].IsSilent ? old[k] : now[k], now[k].IsSilent ? oldFrom + k : -1);
                }

                return;
            }

            if (closed && IsGap(now))
            {
                for (var k = 0; k < old.Length; k++)
                {
                    Keep(old[k], oldFrom + k);
                }

                _filled = true;
                return;
            }

            if (!IsGap(old))
            {
                var before = _pre.Count + _post.Count;
                CollectUnhidden(_pre, old, now, _new, closed);
                CollectUnhidden(_post, now, old, _old.Path, closed);
                _start = _pre.Count + _post.Count > before ? Sequences.Min(_start, LastSight(oldFrom, oldTo)) : _start;
            }

            foreach (var hop in now)
            {
                Keep(hop);
            }
        }

        private static bool AnswerDifferently(ReadOnlySpan<Hop> old, ReadOnlySpan<Hop> now)
        {
            for (var k = 0; k < old.Length; k++)
            {
                if (!old[k].IsSilent && !now[k].IsSilent)
                {
                    return true;
                }
            }

            return false;
        }

        private static bool IsGap(ReadOnlySpan<Hop> hops) => hops.Length >= TracePath.GapLength && !hops.ContainsAnyExcept(default(Hop));

        /// <summary>
        /// Collects the addresses that only this stretch has. It skips those that line up with silent hops at either end of the other
        /// stretch, because they may still be there.
        /// </summary>
        private static void CollectUnhidden(
            List<Address> changed, ReadOnlySpan<Hop> hops, ReadOnlySpan<Hop> others, TracePath otherPath, bool closed)
        {
            var allSilent = !others.ContainsAnyExcept(default(Hop));
            var first = allSilent ? 0 : others.IndexOfAnyExcept(default(Hop));
            var trailingSilence = allSilent || !closed ? 0 : others.Length - 1 - others.LastIndexOfAnyExcept(default(Hop));
            var last = hops.Length - trailingSilence;
            for (var k = first; k < last; k++)
            {
                Collect(changed, hops[k], otherPath);
            }
        }

        private static void Collect(List<Address> changed, Hop hop, TracePath otherPath)
        {
            for (var k = 0; k < hop.Count; k++)
            {
                if (!otherPath.Contains(hop[k]) && !changed.Has(hop[k]))
                {
                    changed.Add(hop[k]);
                }
            }
        }

        private DateTime LastSight(int from, int to)
        {
            DateTime? latest = null;
            for (var i = from; i < to; i++)
            {
                latest = _old.Path[i].IsSilent ? latest : Sequences.Max(latest ?? default, SeenAt(i));
            }

            return latest ?? _oldTime;
        }

        private DateTime SeenAt(int i) => _old.LastSeen.IsEmpty ? _oldTime : Sequences.Min(_old.LastSeen[i], _oldTime);

        private void Keep(Hop hop, int hiddenAt = -1)
        {
            var hidden = hiddenAt >= 0 && !hop.IsSilent;
            _hops.Add(hop);
            _lastSeen.Add(hidden ? SeenAt(hiddenAt) : DateTime.MaxValue);
            _filled |= hidden;
        }
    }
}

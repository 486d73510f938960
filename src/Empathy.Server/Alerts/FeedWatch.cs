using Empathy.Web;

namespace Empathy.Server;

/// <summary>Notices when traceroutes stop coming, which would otherwise look like a calm network.</summary>
/// <param name="settings">How long a silence must last.</param>
/// <param name="maxGap">The longest time between a pair's traceroutes.</param>
/// <param name="started">When watching began. After a restart, senders get a moment to find the server again.</param>
internal sealed class FeedWatch(AlertSettings settings, TimeSpan maxGap, DateTime started)
{
    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(5);

    /// <param name="book">Gets the notices.</param>
    /// <param name="clock">The time that the traceroutes have reached.</param>
    /// <param name="lastReceived">The real time at which some last came.</param>
    /// <param name="now">The real time.</param>
    public void Tell(AlertBook book, DateTime? clock, DateTime? lastReceived, DateTime now)
    {
        if (lastReceived is not { } last)
        {
            return;
        }

        // The end of a replay is no silence.
        var wasLive = last - clock <= settings.MaxAge + maxGap;
        if (book.Silence is null && wasLive && now - last > settings.SilentAfter
            && (now - started > Grace || now - started > settings.SilentAfter))
        {
            var summary = $"The feed is silent: no traceroute has come since {Wording.Time(last)}, so incidents go unseen.";
            book.SilentSince = last;
            var alert = $"feed{new DateTimeOffset(last).ToUnixTimeMilliseconds()}";
            book.Waiting.Add(book.Silence = new Notice(alert, 1, Notice.FeedTopic, AlertState.Opened, now, now, summary)
            {
                Link = settings.PublicUrl is { } root ? new Uri(root, "status") : null,
            });
        }
        else if (book.Silence is { } silence && last - book.SilentSince is { Ticks: > 0 } length)
        {
            book.Silence = null;
            book.Waiting.Add(silence with
            {
                Number = 2,
                State = AlertState.Restored,
                Time = now,
                Summary = $"The feed is back after {Wording.Duration(length)} of silence.",
                Duration = (long)length.TotalSeconds,
            });
        }
    }
}

namespace Empathy.Formats;

/// <summary>tracepath, which prints one line for each reply, a late one under its own hop number.</summary>
internal sealed class Tracepath : ITextFormat
{
    public bool Read(string line, TextLog log)
    {
        var hop = HopNumber.Read(line, out var rest);
        var run = log.RunOf(this);
        if (log.IsOpen(this) && line.TrimStart().StartsWith("Resume:", StringComparison.Ordinal))
        {
            log.End();
            return true;
        }

        if (hop < 1 || rest is not ([':', ' ', ..] or ['?', ':', ' ', ..]))
        {
            return false;
        }

        rest = rest[(rest.IndexOf(':') + 1)..].Trim();
        if (rest.StartsWith("[LOCALHOST]"))
        {
            // It comes again when the sender itself has to lower the packet size.
            if (hop == 1 && !(log.IsOpen(this) && log.Run!.Length == 0))
            {
                log.Begin(this, isCertain: true);
            }

            return true;
        }

        var probes = ProbeLine.Parse(rest);
        var isSilent = rest is "no reply" or "send failed";
        if (!isSilent && (!probes.IsReadable || probes.EndsInBareAddress || probes.Replies.Count == 0))
        {
            return false;
        }

        run = run is null || (hop == 1 && run.Length > 1 && !log.IsCertain) ? log.RunFor(this, hop) : run;
        run.MarksArrival = true;
        if (isSilent)
        {
            run.Add(hop, null);
            run.HasFailed |= rest is "send failed";
        }

        foreach (var reply in probes.Replies)
        {
            AddReply(run, hop, reply, asksForSmallerPackets: rest.Contains("pmtu", StringComparison.Ordinal));
            run.Reached = rest.EndsWith("reached") ? reply.Host : run.Reached;
        }

        return true;
    }

    /// <summary>
    /// Adds a reply. A router that asks for smaller packets is really before this hop, and the hop's own reply follows. So an ordinary
    /// reply is added twice, to outrank that router, and only its time is kept.
    /// </summary>
    public static void AddReply(RunBuilder run, int hop, (string Host, double? Rtt, string? Name) reply, bool asksForSmallerPackets)
    {
        run.Add(hop, reply.Host, name: reply.Name);
        if (!asksForSmallerPackets)
        {
            run.Add(hop, reply.Host, reply.Rtt, reply.Name);
        }
    }
}

namespace Empathy.Core;

/// <summary>What delay and loss have in common: each graded traceroute goes to the episode, to its profile, and on to the addresses.</summary>
internal readonly struct Degradations(Signal signal, HarmMemory memory, AnalysisOptions options, Findings output)
{
    /// <summary>After this many traceroutes in a row on other paths, those count as normal. A balancer's choice seldom lasts as long.</summary>
    private const int MostAvoided = 6;

    public EpisodeTracker Episodes => signal == Signal.Delay ? memory.Delay : memory.Loss;

    public Profile? Profile
    {
        get => signal == Signal.Delay ? memory.DelayProfile : memory.LossProfile;
        private set => _ = signal == Signal.Delay ? memory.DelayProfile = value : memory.LossProfile = value;
    }

    /// <summary>Ends an episode that has become the pair's normal state. Returns true if it had been proven.</summary>
    public bool GiveUpIfNormalByNow(DateTime time)
    {
        var isProven = Episodes.Open.IsProven;
        if (isProven ? time - Episodes.Open.Began.End <= memory.Cadence.UntilNormal : Episodes.Open.BadCount < HarmRules.SeriesRounds)
        {
            return false;
        }

        Close();
        if (isProven)
        {
            Episodes.Clear();
            output.Reliefs.Add(new Relief(signal, time, time, IsUnseen: true));
        }

        return isProven;
    }

    public void Close()
    {
        Episodes.Close();
        Profile = null;
    }

    /// <summary>Takes a bad traceroute, whose hops must have been scored.</summary>
    public void AddBad(in TimedPath sample, Grade grade, bool provesAlone, bool isOnNewPath = false, float chance = 0)
    {
        if (!Episodes.AddBad(grade, new Window(LastNormalAtOnset(sample), sample.Time), provesAlone, chance))
        {
            return;
        }

        Profile ??= NewProfile(sample, isOnNewPath);
        Profile.Avoided = 0;
        var isNews = !Profile.IsFull || Episodes.Open.ProvenAt == sample.Time;
        if (!Profile.IsFull)
        {
            Profile.Add(sample, canLocate: !sample.IsWhole);
        }

        if (isNews)
        {
            Report(sample.Time);
        }
    }

    /// <summary>Takes the misses before a traceroute that has arrived. They are evidence only in company, since alone they add up to an outage.</summary>
    public void AddMisses(in TimedPath sample, in OpenEpisode missed, float chance)
    {
        var isNew = Profile is null;
        for (var miss = 0; miss < missed.BadCount && Episodes.AddBad(Grade.Worse, missed.Began, provesAlone: false, chance); miss++)
        {
            Profile ??= NewProfile(sample, isOnNewPath: false);
            if (isNew)
            {
                Profile.AddMiss();
            }
        }
    }

    /// <summary>Takes a traceroute that got through a lossy path. It counts toward the figures, or the loss would be overstated.</summary>
    public void AddToFigures(in TimedPath sample, bool isNews)
    {
        if (Profile is { IsFull: false } profile && (profile.Onset < 0 || profile.IsCrossedBy(sample.Path)))
        {
            profile.Add(sample, canLocate: profile.Onset >= 0);
            if (isNews)
            {
                Report(sample.Time);
            }
        }
    }

    /// <summary>Takes a normal traceroute. If <paramref name="isStillAway"/>, it is normal only by a baseline that has moved.</summary>
    public void AddNormal(in TimedPath sample, bool isStillAway = false)
    {
        if (Profile is { } profile && !profile.IsCrossedBy(sample.Path) && ++profile.Avoided <= MostAvoided && Episodes.OwesRelief)
        {
            return;
        }

        if (Episodes.AddNormal(sample.Time))
        {
            output.Reliefs.Add(new Relief(signal, Episodes.FirstNormal, sample.Time, isStillAway));
        }

        Profile = Episodes.IsOpen ? Profile : null;
    }

    private Profile NewProfile(in TimedPath sample, bool isOnNewPath) => new(sample.Pair, sample.Path, new ProfileHop[sample.Path.Length])
    {
        End = new() { UsualRtt = memory.DelayBaseline.IsKnown ? memory.DelayBaseline.Usual : float.NaN },
        IsOnNewPath = isOnNewPath,
    };

    /// <summary>Behind a load balancer, the traceroutes just before may not have crossed the trouble.</summary>
    private DateTime LastNormalAtOnset(in TimedPath sample)
    {
        var onset = sample.Hops[TimedHop.Onset(sample.Hops)].Usual;
        var sinceWell = sample.Time - memory.LastWell;
        var isOffLastPath = !sample.IsWhole && !onset.IsNew && onset.LastNormal != HopBaseline.SecondsOf(memory.LastWell);
        var since = isOffLastPath ? Sequences.Max(sinceWell, Sequences.Min(onset.SinceNormal(sample.Time), Robust.StreakLimit(options))) : sinceWell;
        return sample.Time - Sequences.Min(since, memory.Cadence.Round * HarmRules.RoundsTogether(signal));
    }

    /// <summary>Outputs the open episode as it stands.</summary>
    private void Report(DateTime time)
    {
        var open = Episodes.Open;
        var limit = Robust.StreakLimit(options);
        var seeksCompany = Episodes.SurpriseInCompany >= Robust.StrongSurprise && open.NormalBefore > 0 && !Profile!.IsOnNewPath
            && time - open.Began.End <= limit && open.Began.Duration <= limit;
        var isOwnNews = open.IsProven && time - open.ProvenAt <= limit;
        if (!seeksCompany && !isOwnNews)
        {
            return;
        }

        // Bad traceroutes that normal ones have followed may have been chance, and the trouble may have begun later.
        if (!Profile!.IsReported && open.NormalCount > 0 && (signal == Signal.Delay || Profile.Onset >= 0) && time - open.Began.Start <= limit)
        {
            Episodes.Open.Began = open.Began = open.Began with { End = time };
        }

        Profile.IsReported = true;
        var transition = Profile.ToTransition(signal, open.Began);
        if (isOwnNews)
        {
            output.Episodes.Add(Episodes.ToEpisode(transition, open.ProvenAt, memory.Cadence.Round));
        }

        if (seeksCompany)
        {
            TellAddresses(Profile, transition, time);
        }
    }

    private void TellAddresses(Profile profile, Transition transition, DateTime time)
    {
        var open = Episodes.Open;
        profile.SecondsUntilTold = profile.Told.IsEmpty ? Strength.ToSeconds(time - open.Began.End) : profile.SecondsUntilTold;
        var strength = new Strength(Strength.ToEighths(Episodes.SurpriseInCompany), 0, profile.SecondsUntilTold, Strength.ToSeconds(memory.Cadence.Round));
        foreach (var address in profile.Told.Union(transition.Post))
        {
            var marked = new ExtendedAddress(address, Side.Post);
            output.Streaks.Add(new Streak(marked, signal, open.Began, transition.Post.Contains(address) ? strength : default));
        }

        profile.Told = transition.Post;
        output.Degradations.Add(transition);
        Episodes.OwesRelief = true;
    }
}

namespace Empathy.Core;

/// <summary>A run of one pair's bad traceroutes, while it lasts.</summary>
internal struct OpenEpisode
{
    /// <summary>From the last normal traceroute to the first bad one.</summary>
    public Window Began;

    public float Surprise;

    /// <summary>What the episodes shortly before it have left to it.</summary>
    public float Inherited;

    public int BadCount, NormalCount;

    public Grade FirstGrade;

    /// <summary>The normal traceroutes in a row before it. None if it only continues an episode that was given up.</summary>
    public int NormalBefore;

    /// <summary>The default until it is proven.</summary>
    public DateTime ProvenAt;

    public readonly bool IsProven => ProvenAt != default;

    public readonly bool IsProvenAlone => Surprise >= HarmRules.Proof;
}

/// <summary>One pair's latest episodes, each within <see cref="HarmRules.SeriesRounds"/> of the one before.</summary>
internal struct Series
{
    public Window Began;

    public float Surprise;

    /// <summary>The surprise of a bad and of a worse traceroute. Unless the path is flaky, episodes in close succession keep it, or they would make each other usual.</summary>
    public float SurpriseOfBad, SurpriseOfWorse;

    /// <summary>How many of its episodes have ended without a proof since the last proof.</summary>
    public int Unproven;

    public bool HasProof;

    /// <summary>True if its latest proven episode had <see cref="HarmRules.LastingRounds"/> bad traceroutes.</summary>
    public bool WasLasting;
}

/// <summary>
/// Follows one signal of one pair: reach, delay or loss. It adds up the surprise of bad traceroutes until that proves an episode, and says
/// when the pair is normal again.
/// </summary>
internal sealed class EpisodeTracker(Signal signal)
{
    /// <summary>A series is reported from its first episode once it has this many. A single earlier one is more likely a stray.</summary>
    private const int LeastBounces = 3;

    public TrackRecord Record;
    public Series Series;

    /// <summary>Valid while <see cref="IsOpen"/>.</summary>
    public OpenEpisode Open;

    public bool IsOpen => Open.BadCount > 0;

    /// <summary>The evidence of the open episode when other pairs have the same trouble. Loss that routers confirm counts for more.</summary>
    public float SurpriseInCompany => Math.Max(
        (Open.BadCount * Math.Min(Series.SurpriseOfBad, HarmRules.MostSurpriseInCompany)) - Open.NormalCount,
        signal == Signal.Loss ? Open.Surprise : 0);

    public int NormalInRow { get; set; }

    /// <summary>The first of the <see cref="NormalInRow"/>, while a relief is owed.</summary>
    public DateTime FirstNormal { get; set; }

    /// <summary>True once an incident may have the pair, and so waits for its return.</summary>
    public bool OwesRelief { get; set; }

    public void Clear()
    {
        Record = default;
        Series = default;
        Open = default;
        NormalInRow = 0;
        FirstNormal = default;
        OwesRelief = false;
    }

    /// <summary>Takes a bad traceroute. Returns false if the pair has too little history to judge its delay or loss.</summary>
    /// <param name="grade">How bad it is.</param>
    /// <param name="sinceNormal">From the last normal traceroute to this one.</param>
    /// <param name="provesAlone">False if it is evidence only in company.</param>
    /// <param name="chance">How likely a bad traceroute is by other evidence than the record.</param>
    public bool AddBad(Grade grade, Window sinceNormal, bool provesAlone = true, float chance = 0)
    {
        if (signal != Signal.Reach && Record.Count < Robust.LeastHistory)
        {
            Record.Add(grade);
            return false;
        }

        if (IsOpen)
        {
            Open.NormalCount += NormalInRow;
            Open.Surprise = Math.Max(0, Open.Surprise - (NormalInRow * HarmRules.CostOfNormal));
        }
        else
        {
            Begin(grade, sinceNormal, chance);
        }

        NormalInRow = 0;
        Open.BadCount++;
        Open.Surprise += !provesAlone ? 0 : grade == Grade.Worse ? Series.SurpriseOfWorse : Series.SurpriseOfBad;
        if (!Open.IsProven && provesAlone && Open.Surprise + Open.Inherited >= HarmRules.Proof)
        {
            Open.ProvenAt = sinceNormal.End;
            OwesRelief = true;
        }

        return true;
    }

    /// <summary>Takes a normal traceroute. Returns true if the pair is now known to have been normal since <see cref="FirstNormal"/>.</summary>
    public bool AddNormal(DateTime time)
    {
        FirstNormal = NormalInRow == 0 ? time : FirstNormal;
        NormalInRow = Math.Min(NormalInRow + 1, HarmRules.SeriesRounds + 1);
        if (!IsOpen)
        {
            Record.Add(Grade.Normal);
        }
        else if (NormalInRow >= HarmRules.NormalToEnd(signal))
        {
            Close();
        }

        var isRelieved = OwesRelief && NormalInRow >= HarmRules.NormalToEnd(signal);
        OwesRelief = OwesRelief && !isRelieved;
        if (NormalInRow > HarmRules.SeriesRounds)
        {
            Series = default;
        }

        return isRelieved;
    }

    /// <summary>Ends the open episode, also one that the pair has not come out of.</summary>
    public void Close()
    {
        if (!Open.IsProvenAlone)
        {
            Record.Add(Open.FirstGrade);
        }

        // A proof leaves two traceroutes' worth, so that a relapse needs fewer.
        Series.Surprise = Open.IsProvenAlone ? 2 * Series.SurpriseOfBad : Math.Min(Open.Surprise + Open.Inherited, HarmRules.Proof);
        Series.Began = Series.Unproven == 0 ? Open.Began : Series.Began;
        Series.Unproven = Open.IsProven ? 0 : Series.Unproven + 1;
        Series.HasProof = Series.HasProof || Open.IsProven;
        Series.WasLasting = Open.IsProven ? Open.BadCount >= HarmRules.LastingRounds : Series.WasLasting;
        Open = default;
    }

    /// <summary>The open episode as it is reported.</summary>
    public Episode ToEpisode(Transition transition, DateTime provenAt, TimeSpan round)
    {
        var bounces = Series.Unproven + 1 >= LeastBounces && Open.Inherited >= HarmRules.CostOfWaiting ? Series.Unproven + 1 : 1;
        return new Episode(signal, transition, provenAt, round)
        {
            Bounces = bounces,
            FirstBegan = bounces > 1 ? Series.Began : null,
            IsRelapse = Series.HasProof && Open.NormalBefore <= HarmRules.RoundsUntilAnother(signal),
        };
    }

    private void Begin(Grade grade, Window began, float chance)
    {
        var isClose = NormalInRow <= HarmRules.LastingRounds && chance < HarmRules.FlakyChance && Record.Count >= HarmRules.SeriesRounds;
        var cost = MathF.Log(Math.Max(1, NormalInRow)) + (isClose ? HarmRules.CostOfWaiting / 2 : HarmRules.CostOfWaiting);

        // Spikes of delay are too common to add up.
        var inherited = signal == Signal.Delay && !Series.HasProof ? 0 : Series.Surprise - cost;
        if (inherited <= 0 || !isClose)
        {
            var most = signal == Signal.Loss ? HarmRules.MostSurpriseInCompany : HarmRules.MostSurprise;
            Series.SurpriseOfBad = Math.Min(Record.SurpriseOf(Grade.Bad, chance), most);
            Series.SurpriseOfWorse = Math.Min(Record.SurpriseOf(Grade.Worse, chance: 0), Math.Min(Series.SurpriseOfBad + HarmRules.MostGainOfWorse, most));
        }

        // A stray that leaves next to nothing is not where the series began.
        var beginsAnew = inherited <= 0 || (inherited < 1 && Series.Unproven == 1 && NormalInRow > HarmRules.LastingRounds);
        Series = beginsAnew ? Series with { Began = began, Unproven = 0 } : Series;
        Open = new OpenEpisode
        {
            Began = began,
            Inherited = Math.Max(0, inherited),
            FirstGrade = grade,
            NormalBefore = NormalInRow,
        };
    }
}

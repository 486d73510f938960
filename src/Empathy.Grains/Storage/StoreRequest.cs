namespace Empathy.Grains;

/// <summary>What a starting silo asks of its store.</summary>
internal sealed record StoreRequest
{
    /// <summary>The <see cref="StoreOptions"/> that the user did not give. A store that has a value for one keeps it.</summary>
    public IReadOnlySet<string> Omitted { get; init; } = new HashSet<string>();

    /// <summary>True when options that differ from the store's are to be applied, and not refused.</summary>
    public bool Reanalyze { get; init; }

    /// <summary>Asks for a reanalysis without the traceroutes after this time, unless the store has had that one.</summary>
    public DateTime? DiscardAfter { get; init; }

    /// <summary>What the label of an earlier format version means for this start.</summary>
    public Label Upgrade(Label stored, int version) => version == PackFormat.First && Omitted.Contains(StoreOptions.Threshold)
        ? Label.Of(stored.Current.Options.WithDefaultThreshold())
        : stored;

    /// <summary>The label under which a silo with these settings can run. It is the stored one if nothing has to change.</summary>
    /// <exception cref="StoreException">The options differ and no reanalysis was asked for, or they do not fit together.</exception>
    public Label Apply(Label stored, ClusterSettings settings, DateTime now)
    {
        if (stored.Current.Options.Incomplete.Intersect(Omitted).FirstOrDefault() is { } forgotten)
        {
            throw new StoreException(
                $"The stored data was analysed with {forgotten}, and the release that did so kept no copy of the file. Give it once more, "
                + $"and the store will keep it. To do without it, give {forgotten} off and --reanalyze.");
        }

        if (IsMetBy(stored.Current, settings))
        {
            var isComplete = stored.Current.Options.Incomplete.Length == 0;
            return isComplete ? stored : stored with { Current = stored.Current with { Options = OptionsFor(stored.Current, settings) } };
        }

        if (stored.Source is { } source && IsMetBy(source, settings))
        {
            return Apply(stored.CancelReanalysis(), settings, now);
        }

        var whole = stored.Current.Options.FillIn(settings, Omitted);
        if (!ThresholdSetting.Of(whole.Analysis).Suits(whole.Analysis.Method))
        {
            throw new StoreException(
                $"{ThresholdSetting.AutoNeedsRobust}, and the store has that method. For auto, give --method robust and --reanalyze.");
        }

        var wanted = StoreOptions.Of(whole);
        if (!Reanalyze)
        {
            var analysed = stored.Source is null ? "was analysed" : "is being analysed anew";
            throw new StoreException(
                $"The stored data {analysed} with {string.Join(", ", stored.Current.Options.DifferencesFrom(wanted))}. "
                + "Start with the same options, or add --reanalyze to apply the new ones to the stored traceroutes.");
        }

        return stored.BeginReanalysis(new Generation(stored.FreeNumber, wanted, Discards(stored), now));
    }

    /// <summary>A new time replaces that of an unfinished reanalysis, so that a mistake can still be corrected.</summary>
    private DateTime[] Discards(Label stored) =>
        DiscardAfter is { } time ? [.. (stored.Source ?? stored.Current).Discards.Union([time])] : stored.Current.Discards;

    private StoreOptions OptionsFor(Generation generation, ClusterSettings settings) =>
        StoreOptions.Of(generation.Options.FillIn(settings, Omitted));

    private bool IsMetBy(Generation generation, ClusterSettings settings)
    {
        var hasDiscarded = DiscardAfter is not { } time || generation.Discards.Contains(time);
        return hasDiscarded && generation.Options.DifferencesFrom(OptionsFor(generation, settings)).Length == 0;
    }
}

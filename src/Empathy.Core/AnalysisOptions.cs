namespace Empathy.Core;

/// <summary>Everything that shapes the results. Equal options and equal traceroutes give equal reports.</summary>
public sealed record AnalysisOptions
{
    /// <summary>The longest <see cref="MaxGap"/> allowed.</summary>
    internal static TimeSpan LongestGap { get; } = TimeSpan.FromDays(36_500);

    /// <summary>Which method runs.</summary>
    public Method Method { get; init; } = Method.Robust;

    /// <summary>
    /// A report must affect more pairs than this. Setting it turns <see cref="AutoThreshold"/> off. Until then it is 10, which is
    /// what the paper's method and large meshes use.
    /// </summary>
    public int Threshold
    {
        get => ThresholdSetting.Of(this).InLargeMesh;
        init => GivenThreshold = value >= 0
            ? new(value)
            : throw new ArgumentOutOfRangeException(nameof(Threshold), "The threshold cannot be negative.");
    }

    /// <summary>
    /// Scales the threshold to the number of pairs, and also uses each pair's own history as evidence, as <c>--threshold auto</c>
    /// does. Several series of one source and destination count once. This is the default of the robust method, and the paper's
    /// method ignores it.
    /// </summary>
    public bool AutoThreshold
    {
        get => ThresholdSetting.Of(this).IsAuto;
        init => GivenThreshold = value ? ThresholdSetting.Auto : new(Threshold);
    }

    /// <summary>Null leaves the choice to the method.</summary>
    internal ThresholdSetting? GivenThreshold { get; init; }

    internal bool IsAuto => AutoThreshold && Method == Method.Robust;

    /// <summary>The pair that the method follows. To the paper, each address of a name is a pair of its own.</summary>
    internal Pair Tracked(Pair pair) => Method == Method.Paper ? pair : pair.Tracked;

    /// <summary>The paths of two traceroutes that are further apart than this are not compared. At most 100 years.</summary>
    public TimeSpan MaxGap
    {
        get;
        init => field = value > TimeSpan.Zero && value <= LongestGap
            ? value
            : throw new ArgumentOutOfRangeException(nameof(MaxGap), "The gap must be above zero and at most 100 years.");
    } = TimeSpan.FromHours(24);

    /// <summary>The addresses of each known router.</summary>
    public AddressSets Aliases { get; init; } = AddressSets.Empty;

    /// <summary>The next hops of each known load balancer.</summary>
    public AddressSets Balancers { get; init; } = AddressSets.Empty;

    /// <summary>Which private addresses are a different device behind each source. The robust method only.</summary>
    public PrivateAddresses PrivateAddresses { get; init; } = PrivateAddresses.Edge;
}

/// <summary>The ways to turn traceroutes into incidents.</summary>
public enum Method
{
    /// <summary>
    /// The paper's phases, adapted to tolerate load balancers and silent hops. Events with one cause are merged into an incident.
    /// </summary>
    Robust,

    /// <summary>The paper to the letter. Each event is an incident of its own.</summary>
    Paper,
}

/// <summary>Which private addresses belong to their source, rather than being one device for all sources.</summary>
public enum PrivateAddresses
{
    /// <summary>192.168/16, link-local addresses, and any private first hop.</summary>
    Edge,

    /// <summary>Every private address. For probes in unrelated networks.</summary>
    PerSource,

    /// <summary>None. For probes inside one privately numbered network.</summary>
    Shared,
}

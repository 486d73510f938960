namespace Empathy.Web;

/// <param name="Traceroutes">In time order.</param>
/// <param name="Incidents">Those that hit the pair in that time.</param>
public sealed record PairPage(PairDocument Pair, IReadOnlyList<Traceroute> Traceroutes, IReadOnlyList<Listed> Incidents) : Page
{
    /// <summary>On a server, the time that was asked for. A report shows all.</summary>
    public Window? Shown { get; init; }

    public override string Title => Wording.Pair(Pair);

    internal override Type View => typeof(PairView);
}

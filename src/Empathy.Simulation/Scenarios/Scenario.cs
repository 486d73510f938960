namespace Empathy.Simulation;

/// <summary>A moment from which exactly these links are down.</summary>
internal sealed record Step(DateTime Time, IReadOnlySet<int> Down, string Element);

/// <summary>A network and what happens to it. At first all links are up. The schedule is in time order, and may be endless.</summary>
internal sealed record Scenario(Network Network, IEnumerable<Step> Schedule);

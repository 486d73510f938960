namespace Empathy.Grains;

/// <summary>The calls that other grains and the server make to a partition. The key is the partition's number.</summary>
[Alias("empathy.partition")]
internal interface IPartitionGrain : IIngestGrain
{
    /// <summary>
    /// Writes a new late line to the log. Once it returns, every accepted traceroute before that line has been analysed, and any that
    /// arrives afterwards is late, even after a crash.
    /// </summary>
    /// <param name="lateBefore">The late line: traceroutes before this time are stored but not analysed.</param>
    /// <param name="expireBefore">The traceroutes before this time are past their retention.</param>
    [Alias("seal"), ResponseTimeout(Epoch.Timeout)]
    Task AdvanceWatermark(DateTime lateBefore, DateTime expireBefore);

    /// <summary>Waits a moment for the partition to read its checkpoint and log. Returns false if it is still doing so.</summary>
    [Alias("recover"), ResponseTimeout(Epoch.Timeout)]
    Task<bool> WaitForRecovery();

    /// <summary>
    /// Starts an <see cref="Epoch"/>. For each address range, returns the log position that the range must have reached to keep its moves.
    /// </summary>
    [Alias("begin"), ResponseTimeout(Epoch.Timeout)]
    Task<long[]> Begin(Guid epoch);

    /// <summary>Says which address ranges have started empty, and so need all moves again.</summary>
    [Alias("resend"), ResponseTimeout(Epoch.Timeout)]
    Task ResendTo(Guid epoch, bool[] ranges);

    /// <summary>
    /// Sends the queued moves to the address ranges, and drops the data that only reports before <paramref name="keepFrom"/> need. Returns
    /// false if there is more to send, and the caller must call again.
    /// </summary>
    [Alias("publish"), ResponseTimeout(Epoch.Timeout)]
    Task<bool> Publish(Guid epoch, DateTime keepFrom);

    /// <summary>The episodes that have changed since the last call of this epoch.</summary>
    /// <param name="epoch">The epoch.</param>
    /// <param name="now">The time up to which the pairs' gaps are measured.</param>
    /// <param name="isExact">A flush sets it, which allows no source a delay in delivery.</param>
    [Alias("episodes"), ResponseTimeout(Epoch.Timeout)]
    Task<EpisodeNews> Episodes(Guid epoch, DateTime now, bool isExact);

    /// <summary>Looks up transitions by key. Those that no longer exist are left out.</summary>
    [Alias("fetch"), ResponseTimeout(Epoch.Timeout)]
    Task<FetchedTransitions> Fetch(Guid epoch, TransitionKeys keys);

    /// <summary>
    /// Its share in the counts of the pairs that cross each address. A flush sets <paramref name="asIfFinished"/>, which treats every pair as
    /// ended at its last traceroute.
    /// </summary>
    [Alias("count"), ResponseTimeout(Epoch.Timeout)]
    Task<CrossingAnswers> Count(Guid epoch, CrossingQuestions questions, bool asIfFinished);

    /// <summary>
    /// Returns how the partition's number of pairs changes over time. A flush sets <paramref name="asIfFinished"/>, which treats every pair
    /// as ended at its last traceroute.
    /// </summary>
    [Alias("pairs"), ResponseTimeout(Epoch.Timeout)]
    Task<PairCountSteps> CountPairs(Guid epoch, bool asIfFinished);

    /// <summary>Says when each of some pairs was back to normal after an incident.</summary>
    [Alias("returns"), ResponseTimeout(Epoch.Timeout)]
    Task<ReturnAnswers> FindReturns(Guid epoch, ReturnQuestions questions);

    /// <summary>The times of each source's latest traceroutes.</summary>
    [Alias("spans"), ResponseTimeout(Epoch.Timeout)]
    Task<SourceSpan[]> Spans();

    /// <summary>Where the traceroutes that a query can match are stored.</summary>
    [Alias("stored"), ResponseTimeout("00:10:00")]
    Task<StoredShare> Stored(TracerouteQuery query);

    /// <summary>This partition's share of one page of pairs, sources or destinations. The rows are not sorted.</summary>
    [Alias("inventory")]
    Task<InventoryRow[]> Inventory(InventoryQuery query);

    /// <summary>How many of its pairs have the address on their latest paths.</summary>
    [Alias("crossing")]
    Task<int> CountCrossing(string address);

    [Alias("counts")]
    Task<PartitionCounts> Counts();
}

[GenerateSerializer, Immutable, Alias("empathy.partition-counts")]
internal sealed record PartitionCounts(
    [property: Id(0)] string Silo,
    [property: Id(1)] long Traceroutes,
    [property: Id(2)] long Late,
    [property: Id(3)] long Transitions,
    [property: Id(4)] int Pairs,
    [property: Id(5)] MemoryPressure Pressure);

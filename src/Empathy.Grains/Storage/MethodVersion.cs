namespace Empathy.Grains;

/// <summary>
/// Marks what the method has learned and found, where that is stored. Such state is a cache: under another version it is not read, but
/// worked out again by <see cref="PairRebuild"/>.
/// </summary>
internal static class MethodVersion
{
    /// <summary>Raise it when a pair's packed state changes in form or in meaning. <c>MethodVersionTests</c> notices most such changes.</summary>
    public const int Current = 2;
}

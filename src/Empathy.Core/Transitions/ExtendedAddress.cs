namespace Empathy.Core;

/// <summary>Which of a transition's two paths an address is from.</summary>
public enum Side
{
    /// <summary>The old path.</summary>
    Pre,

    /// <summary>The new path.</summary>
    Post,
}

/// <summary>An address tagged with the side of a transition on which it changed.</summary>
/// <param name="Address">The address.</param>
/// <param name="Side">Its tag.</param>
public readonly record struct ExtendedAddress(Address Address, Side Side)
{
    internal ExtendedAddress Opposite => new(Address, Side == Side.Pre ? Side.Post : Side.Pre);

    /// <inheritdoc />
    public bool Equals(ExtendedAddress other) => Side == other.Side && Address == other.Address;

    /// <inheritdoc />
    public override int GetHashCode() => (2 * (Address?.GetHashCode() ?? 0)) + (int)Side;
}

internal static class Sides
{
    /// <summary>How a move on this side changes the number of pairs that cross its address.</summary>
    public static int CrossingChange(this Side side) => side == Side.Pre ? -1 : 1;
}

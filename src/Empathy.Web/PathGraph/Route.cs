namespace Empathy.Web;

/// <summary>A path reduced to its waypoints.</summary>
/// <param name="Stops">In order, each with whether it directly follows the one before.</param>
/// <param name="End">The destination's box, or the one for no answer.</param>
internal sealed record Course((Waypoint Waypoint, bool IsDirect)[] Stops, Box End, bool EndsDirectly)
{
    public bool Equals(Course? other) =>
        other is not null && End == other.End && EndsDirectly == other.EndsDirectly && Stops.SequenceEqual(other.Stops);

    public override int GetHashCode() => Stops.Aggregate(End.GetHashCode(), HashCode.Combine);

    /// <summary>The links from box to box, each with whether it is direct.</summary>
    public Dictionary<(Box From, Box To), bool> Steps(Box source, Dictionary<Waypoint, Box> boxOf)
    {
        var steps = new Dictionary<(Box, Box), bool>();
        var (from, skipped) = (source, false);
        foreach (var (box, isDirect) in Stops.Select(stop => (boxOf.GetValueOrDefault(stop.Waypoint), stop.IsDirect))
            .Append((End, EndsDirectly)))
        {
            if (box is not null && box != from)
            {
                steps[(from, box)] = isDirect && !skipped;
            }

            (from, skipped) = (box ?? from, box is null);
        }

        return steps;
    }
}

/// <summary>A group of pairs that have the same old course and the same new course.</summary>
internal sealed record Route(Box Source, Course Before, Course After, int Pairs)
{
    public static bool Reaches(PairDocument pair, TracePath path) => path.Contains(Address.Parse(pair.Destination));

    public static Route[] Of(IncidentDocument incident, Waypoint[] waypoints, Labels labels)
    {
        var sources = labels.Ends(BoxKind.Sources);
        var destinations = labels.Ends(BoxKind.Destinations);
        var unreached =
            new Box(BoxKind.Unreached, "No answer", []) { Shift = incident.Kind == IncidentKind.Recovery ? Shift.Left : Shift.Joined };
        var indexOf = waypoints.Index().ToDictionary(waypoint => waypoint.Item.Address, waypoint => waypoint.Index);
        return [.. incident.Scope!.CountBy(pair => (Source: sources[pair.Source], Before: Cut(pair, Side.Pre), After: Cut(pair, Side.Post)))
            .Select(route => new Route(route.Key.Source, route.Key.Before, route.Key.After, route.Value))];

        Course Cut(PairDocument pair, Side side)
        {
            var (path, other) = side == Side.Pre ? (pair.Before!, pair.After!) : (pair.After!, pair.Before!);
            List<(Waypoint Waypoint, bool)> stops = [];
            var isDirect = true;
            foreach (var hop in path.Hops)
            {
                var addresses = hop.ToArray();
                if (Array.Exists(addresses, address => address.Text == pair.Destination))
                {
                    return new Course([.. stops], destinations[pair.Destination], isDirect);
                }

                // If several routers answered at one hop, use the most important.
                var index = addresses.Min(address => indexOf.TryGetValue(address, out var found) ? found : (int?)null);
                if (index is { } at && !stops.Exists(stop => stop.Waypoint == waypoints[at]))
                {
                    stops.Add((waypoints[at], isDirect));
                }

                isDirect = index is not null;
            }

            // Many destinations never answer, so a path that does not arrive is not always broken. It is broken if the pair's other path
            // arrives, or if an outage has cut it short.
            var isBroken = Reaches(pair, other)
                || (side == Side.Post && incident.Kind == IncidentKind.Outage)
                || (side == Side.Pre && incident.Kind == IncidentKind.Recovery && path.Addresses().All(other.Contains));
            return isBroken
                ? new Course([.. stops], unreached, isDirect)
                : new Course([.. stops], destinations[pair.Destination], EndsDirectly: false);
        }
    }
}

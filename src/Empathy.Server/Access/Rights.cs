namespace Empathy.Server;

/// <summary>What a key or a session allows. An admin key has every right.</summary>
[Flags]
internal enum Rights
{
    None = 0,
    Read = 1,
    Ingest = 2,
    Administer = 4,

    /// <summary>
    /// Allows the web forms for mutes and acknowledgements. A session cookie can have only this right and <see cref="Read"/>.
    /// </summary>
    Annotate = 8,
    All = Read | Ingest | Administer | Annotate,
}

/// <summary>The right that a route asks for. A route that names none is for admin keys only.</summary>
internal sealed record Need(Rights Right)
{
    /// <summary>If true, a browser without the right gets the sign-in page instead of problem details.</summary>
    public bool IsPage { get; init; }

    /// <summary>If true, the route is also served on the metrics port, without a key.</summary>
    public bool IsOnMetricsPort { get; init; }

    /// <summary>The kinds of key that have this right, worded for a message.</summary>
    public string Keys => Right switch
    {
        Rights.Read => "a read key or an admin key",
        Rights.Ingest => "an ingest key or an admin key",
        Rights.None => "no key",
        _ => "an admin key",
    };

    public static Need Of(IEnumerable<object> metadata) => metadata.OfType<Need>().LastOrDefault() ?? new(Rights.Administer);

    /// <summary>Null for an unknown path or method.</summary>
    public static Need? Of(HttpContext context) => context.GetEndpoint() is RouteEndpoint route ? Of(route.Metadata) : null;
}

using System.Globalization;

namespace Empathy.Grains;

/// <summary>The options that shape stored data, spelled as on the command line.</summary>
/// <param name="NamesAndValues">Each name, followed by its value.</param>
internal sealed record StoreOptions(string[] NamesAndValues)
{
    public const string Method = "--method";
    public const string Threshold = "--threshold";
    public const string MaxGap = "--max-gap";
    public const string Aliases = "--aliases";
    public const string Balancers = "--balancers";
    public const string Private = "--private";
    public const string PartitionCount = "--partitions";

    private const string NoSets = "none";

    /// <summary>The aliases that <see cref="NamesAndValues"/> describes. Format versions before 3 stored only that description.</summary>
    public AddressSets AliasSets { get; init; } = AddressSets.Empty;

    /// <summary>The balancers, like <see cref="AliasSets"/>.</summary>
    public AddressSets BalancerSets { get; init; } = AddressSets.Empty;

    /// <summary>The options of which it has the description, but not the sets.</summary>
    public string[] Incomplete =>
    [
        .. new[] { (Name: Aliases, Sets: AliasSets), (Name: Balancers, Sets: BalancerSets) }
            .Where(option => option.Sets.IsEmpty && this[option.Name] != NoSets).Select(option => option.Name),
    ];

    public int Partitions => int.Parse(this[PartitionCount]!, CultureInfo.InvariantCulture);

    private string? this[string name] => NamesAndValues.Chunk(2).FirstOrDefault(option => option[0] == name)?[1];

    public static StoreOptions Of(ClusterSettings settings) => new(
    [
        Method, settings.Analysis.Method.ToString().ToLowerInvariant(),
        Threshold, ThresholdSetting.Of(settings.Analysis).ToString(),
        MaxGap, Describe(settings.Analysis.MaxGap),
        Aliases, Describe(settings.Analysis.Aliases),
        Balancers, Describe(settings.Analysis.Balancers),
        Private, settings.Analysis.PrivateAddresses.ToString().ToLowerInvariant(),
        PartitionCount, settings.Partitions.ToString(CultureInfo.InvariantCulture),
    ])
    {
        AliasSets = settings.Analysis.Aliases,
        BalancerSets = settings.Analysis.Balancers,
    };

    public static StoreOptions Read(PackReader reader)
    {
        var options = new StoreOptions(reader.List(reader.Text));
        return reader.Version < 3 ? options : options with { AliasSets = ReadSets(reader), BalancerSets = ReadSets(reader) };
    }

    public void Write(PackWriter writer)
    {
        writer.List(NamesAndValues, writer.Text);
        Write(writer, AliasSets);
        Write(writer, BalancerSets);
    }

    /// <summary>
    /// The options of a store of format version 1, for a start that gives no threshold. That format had no "auto", so its 10 was a default
    /// rather than a choice.
    /// </summary>
    public StoreOptions WithDefaultThreshold()
    {
        var threshold = this[Threshold] == "10" ? ThresholdSetting.DefaultOf(ParseChoice<Method>(this[Method]!)).ToString() : this[Threshold]!;
        return this with { NamesAndValues = [.. NamesAndValues.Chunk(2).SelectMany(option => option[0] == Threshold ? [Threshold, threshold] : option)] };
    }

    /// <summary>Returns the settings with each omitted option set to its stored value.</summary>
    public ClusterSettings FillIn(ClusterSettings given, IReadOnlySet<string> omitted)
    {
        T Choose<T>(string name, T own, Func<string, T> parse) => omitted.Contains(name) && this[name] is { } text ? parse(text) : own;

        var analysis = given.Analysis;
        var method = Choose(Method, analysis.Method, ParseChoice<Method>);
        var threshold = Choose(Threshold, ThresholdSetting.Of(analysis), ParseThreshold);
        if (omitted.Contains(Threshold) && !threshold.Suits(method))
        {
            threshold = ThresholdSetting.DefaultOf(method);
        }

        return given with
        {
            Analysis = threshold.ApplyTo(analysis) with
            {
                Method = method,
                MaxGap = Choose(MaxGap, analysis.MaxGap, ParseDuration),
                Aliases = Choose(Aliases, analysis.Aliases, _ => AliasSets),
                Balancers = Choose(Balancers, analysis.Balancers, _ => BalancerSets),
                PrivateAddresses = Choose(Private, analysis.PrivateAddresses, ParseChoice<PrivateAddresses>),
            },
            Partitions = Choose(PartitionCount, given.Partitions, ParseNumber),
        };
    }

    /// <summary>Each option that is not as wanted, such as "--threshold 10 (not 5)".</summary>
    public string[] DifferencesFrom(StoreOptions wanted) =>
    [
        .. wanted.NamesAndValues.Chunk(2)
            .Select(option => (Name: option[0], Wanted: option[1]))
            .Where(option => this[option.Name] != option.Wanted)
            .Select(option => $"{option.Name} {this[option.Name]} (not {option.Wanted})"),
    ];

    public override string ToString() => string.Join(", ", NamesAndValues.Chunk(2).Select(option => string.Join(' ', option)));

    private static AddressSets ReadSets(PackReader reader) =>
        reader.List(() => new AddressSet(reader.Addresses(), reader.Addresses().SingleOrDefault())) is { Length: > 0 } sets
            ? new AddressSets(sets)
            : AddressSets.Empty;

    private static void Write(PackWriter writer, AddressSets sets) => writer.List(sets.Sets, set =>
    {
        writer.Addresses([.. set.Members]);
        writer.Addresses(set.Destination is { } destination ? [destination] : []);
    });

    private static T ParseChoice<T>(string text)
        where T : struct, Enum => Enum.Parse<T>(text, ignoreCase: true);

    private static int ParseNumber(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static ThresholdSetting ParseThreshold(string text) =>
        ThresholdSetting.TryParse(text, out var setting) ? setting : throw new FormatException($"'{text}' is not a threshold.");

    private static TimeSpan ParseDuration(string text)
    {
        var ticksPerUnit = text[^1] switch
        {
            'h' => TimeSpan.TicksPerHour,
            'm' => TimeSpan.TicksPerMinute,
            _ => TimeSpan.TicksPerSecond,
        };
        return TimeSpan.FromTicks((long)(decimal.Parse(text[..^1], NumberStyles.Float, CultureInfo.InvariantCulture) * ticksPerUnit));
    }

    private static string Describe(TimeSpan span)
    {
        if (span.Ticks % TimeSpan.TicksPerHour == 0)
        {
            return $"{span.TotalHours}h";
        }

        return span.Ticks % TimeSpan.TicksPerMinute == 0 ? $"{span.TotalMinutes}m" : $"{span.TotalSeconds}s";
    }

    /// <summary>The order of the sets does not matter. Which member comes first does, because it stands for the others.</summary>
    private static string Describe(AddressSets sets)
    {
        var hashes = sets.Sets.SelectMany(set => set.Members.Select(member =>
            StableHash.Combine(StableHash.Combine(set.Destination?.Hash ?? 0, set.Members[0].Hash), member.Hash)));
        var checksum = hashes.Order().Aggregate(0UL, StableHash.Combine);
        return sets.Sets.Count == 0 ? NoSets : $"{sets.Sets.Count} sets with checksum {checksum:x16}";
    }
}

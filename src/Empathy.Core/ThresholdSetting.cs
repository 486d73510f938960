using System.Globalization;

namespace Empathy.Core;

/// <summary>The threshold as a user gives it and a store records it: a number, or "auto".</summary>
/// <param name="Number">Only an impact above this is reported. Null for "auto".</param>
internal readonly record struct ThresholdSetting(int? Number)
{
    public const string AutoNeedsRobust = "The paper's method takes only a number as its threshold";

    /// <summary>The threshold that "auto" uses in a large mesh, and the default for the paper's method.</summary>
    private const int Usual = 10;

    public static ThresholdSetting Auto => new(null);

    public bool IsAuto => Number is null;

    /// <summary>The number of pairs that a report must exceed in a large mesh.</summary>
    public int InLargeMesh => Number ?? Usual;

    public static ThresholdSetting DefaultOf(Method method) => method == Method.Paper ? new(Usual) : Auto;

    public static ThresholdSetting Of(AnalysisOptions options) => options.GivenThreshold ?? DefaultOf(options.Method);

    public static bool TryParse(string? text, out ThresholdSetting setting)
    {
        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number);
        setting = isNumber ? new(number) : Auto;
        return isNumber || "auto".Equals(text, StringComparison.OrdinalIgnoreCase);
    }

    public bool Suits(Method method) => !IsAuto || method == Method.Robust;

    public AnalysisOptions ApplyTo(AnalysisOptions options) => options with { GivenThreshold = this };

    /// <summary>The number of pairs that a report must exceed in a mesh of this size.</summary>
    public int InMeshOf(long pairs) => Number ?? Math.Min(Usual, Thresholds.ShareOf((int)Math.Min(pairs, MeshSizes.Large)));

    public override string ToString() => Number?.ToString(CultureInfo.InvariantCulture) ?? "auto";
}

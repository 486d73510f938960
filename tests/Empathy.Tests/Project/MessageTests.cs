using System.Text.Json;
using Empathy.Client;
using Empathy.Formats;

namespace Empathy.Tests.Project;

/// <summary>The messages that have a binary format of their own.</summary>
public class MessageTests
{
    private static readonly Incident Loss = MadeUp.Daily(MadeUp.Incident("i1", IncidentKind.Loss), days: 3) with
    {
        Over = MadeUp.Evening.End.AddDays(3),
        AlsoRecovers = ["i6", "i7"],
    };

    private static readonly WholeReportPacker Packer = new();

    [Theory]
    [InlineData(IncidentKind.Loss)]
    [InlineData((IncidentKind)40)]
    public void A_report_arrives_whole_even_if_its_kind_is_unknown(IncidentKind kind)
    {
        var sent = new WholeReport(Loss with { Kind = kind }, IncidentState.Final);

        var received = (Incident)Packer.ConvertFromSurrogate(Packer.ConvertToSurrogate(sent)).Report;

        Assert.Equal(kind, received.Kind);
        Assert.Equal(JsonOf((Incident)sent.Report), JsonOf(received));
    }

    [Theory]
    [InlineData(PackFormat.Latest - 1)]
    [InlineData(PackFormat.Latest + 1)]
    public void A_message_of_another_format_version_is_refused_rather_than_misread(byte version)
    {
        var packed = Packer.ConvertToSurrogate(new WholeReport(Loss, IncidentState.Final));

        var refusal = Assert.Throws<NotSupportedException>(() => Packer.ConvertFromSurrogate(packed with { Version = version }));

        Assert.Contains($"format version {version}", refusal.Message);
    }

    private static string JsonOf(Incident incident) =>
        JsonSerializer.Serialize(IncidentDocument.From(incident, ReportDetail.Paths), ReportDocument.JsonOptions);
}

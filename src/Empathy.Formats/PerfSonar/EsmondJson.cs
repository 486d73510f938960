using System.Text.Json;

namespace Empathy.Formats;

/// <summary>perfSONAR's esmond archive. A packet trace does not name its pair; the metadata does, if it is put before it.</summary>
internal sealed class EsmondJson : IJsonFormat
{
    public bool Recognizes(JsonElement record) => (record.Has("ts") && record.Mentions("val")) || record.Has("metadata-key");

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        if (record.Has("metadata-key"))
        {
            context.Entries.Add(new Heading(null, record.Field("source").AsName(), record.Field("destination").AsName()));
            return new Refusal(SkipReason.OtherType("esmond metadata"),
                "it names the source and destination of packet traces that follow in the same input");
        }

        var replies = record.Field("val");
        if (!replies.Has("error") && (replies.ValueKind != JsonValueKind.Array || replies.Items().Any(reply => !reply.Has("ttl"))))
        {
            return new Refusal(SkipReason.OtherType("esmond data"), "an esmond value that is not a packet trace");
        }

        if (record.ReadTime("ts", context.Options, out var time) is { } badTime)
        {
            return badTime;
        }

        // Old archives write numbers as strings.
        var run = new RunBuilder(context.Interner, context.Line) { Time = time, IsOfOnePair = true };
        foreach (var reply in replies.Items())
        {
            if (reply.Field("ttl").AsNumber() is not { } ttl)
            {
                return reply.Refuse("ttl", "a number");
            }

            var host = reply.Field("ip").AsText() ?? reply.Field("hostname").AsText();
            run.AddProbe((long)ttl, host, reply.Field("rtt").AsMeasure());
        }

        return run.Length > 0 ? context.Add(run) : context.AddFailed(run, replies.Field("error").AsText());
    }
}

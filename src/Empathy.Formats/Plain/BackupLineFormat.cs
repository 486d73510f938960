using System.Text.Json;

namespace Empathy.Formats;

/// <summary>The lines of a backup that hold reports, notes or names. They are handed on as they are, for a restore to use.</summary>
internal sealed class BackupLineFormat : IJsonFormat
{
    public const string Field = "empathyBackup";

    public bool Recognizes(JsonElement record) => record.Has(Field);

    public Refusal? Read(JsonElement record, RecordContext context)
    {
        context.BackupLines.Add(record.Clone());
        return null;
    }
}

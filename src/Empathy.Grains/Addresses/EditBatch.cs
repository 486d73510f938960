namespace Empathy.Grains;

/// <summary>Edits in the order in which they were made.</summary>
[Immutable, Alias("empathy.edits")]
internal sealed record EditBatch(IReadOnlyList<Edit> Edits) : IPacked<EditBatch>
{
    /// <summary>By text, so that one range can answer for a private address behind every source.</summary>
    public static int RangeOf(Address address, int ranges) =>
        (int)Math.BigMul(address.Owner is null ? address.Hash : StableHash.Of(address.Text), (ulong)ranges, out _);

    /// <summary>Gives each range the edits that concern any of its addresses, once each.</summary>
    public static IEnumerable<(int Range, EditBatch Batch)> ByRange(IEnumerable<Edit> edits, int ranges)
    {
        var shares = new List<Edit>?[ranges];
        foreach (var edit in edits)
        {
            Share(edit, edit.Transition.Pre.AsSpan());
            Share(edit, edit.Transition.Post.AsSpan());
        }

        return shares.Index().Where(share => share.Item is not null).Select(share => (share.Index, new EditBatch(share.Item!)));

        void Share(Edit edit, ReadOnlySpan<Address> addresses)
        {
            foreach (var address in addresses)
            {
                var share = shares[RangeOf(address, ranges)] ??= [];
                if (share.Count == 0 || !ReferenceEquals(share[^1].Transition, edit.Transition) || share[^1].Present != edit.Present)
                {
                    share.Add(edit);
                }
            }
        }
    }

    public static EditBatch Read(PackReader reader) => new(reader.List(() => new Edit(reader.Transition(), reader.Flag())));

    public void Write(PackWriter writer) => writer.List(Edits, edit =>
    {
        writer.Transition(edit.Transition);
        writer.Flag(edit.Present);
    });
}

[RegisterConverter]
internal sealed class EditBatchPacker : Packer<EditBatch>;

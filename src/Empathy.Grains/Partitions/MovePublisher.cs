namespace Empathy.Grains;

/// <summary>Sends one partition's moves to the address ranges, and tracks which ranges may have missed some.</summary>
/// <remarks>
/// A position is a count of log entries. Replaying a log always gives the same moves, and a range can safely receive moves twice as long as
/// they are in order. So after a recovery, a partition sends only the moves of the entries after its checkpoint.
/// </remarks>
internal sealed class MovePublisher(int partition, PartitionState state, ClusterSettings settings, IGrainFactory grains)
{
    /// <summary>The position of a range that holds nothing, or only part of what is being sent again.</summary>
    public const long NoPosition = -1;

    /// <summary>Bounds the size of a message while everything is sent again. A load-balanced pair has hundreds of moves.</summary>
    private const int PairsPerResend = 250;

    // The moves of all entries before this position have left the outbox.
    private long _sentPosition = state.CheckpointPosition;

    // For each range, the batch that it may have missed, because the call failed or is still on its way.
    private readonly MoveBatch?[] _unacknowledged = new MoveBatch?[settings.Partitions];
    private bool[] _resendingTo = new bool[settings.Partitions];
    private Queue<TrackedPair>? _toResend;

    /// <summary>
    /// For each range, the position that it must have reached to keep its moves. A range that is behind must start empty.
    /// </summary>
    public long[] NeededPositions() =>
        [.. Enumerable.Range(0, settings.Partitions).Select(range => MayHaveMissedMoves(range) ? long.MaxValue : _sentPosition)];

    /// <summary>Starts resending all moves to the flagged ranges, which have started empty. The others get only new moves.</summary>
    public void ResendTo(bool[] ranges)
    {
        _resendingTo = ranges;
        _toResend = ranges.Contains(true) ? new Queue<TrackedPair>(state.AllPairs()) : null;
    }

    /// <summary>Sends the queued moves. Returns false while a resend is unfinished.</summary>
    public async Task<bool> Publish(Guid epoch)
    {
        var resentTo = _resendingTo;
        var isResendOver = ResendSome();
        var position = state.Position;
        var hasMoved = position != _sentPosition;
        var batches = state.Sink.TakeUnsent();
        _sentPosition = position;

        List<Task> calls = [];
        for (var range = 0; range < batches.Length; range++)
        {
            if (hasMoved || resentTo[range] || batches[range].Addresses.Length > 0)
            {
                var isPartial = resentTo[range] && !isResendOver;
                calls.Add(Send(epoch, range, batches[range], isPartial ? NoPosition : position));
            }
        }

        await Task.WhenAll(calls);
        return isResendOver;
    }

    private bool MayHaveMissedMoves(int range) => _unacknowledged[range] is not null || _resendingTo[range];

    private bool ResendSome()
    {
        for (var count = 0; count < PairsPerResend && _toResend?.TryDequeue(out var pair) == true; count++)
        {
            pair.Resend(state.Sink, _resendingTo);
        }

        if (_toResend?.Count > 0)
        {
            return false;
        }

        if (_toResend is not null)
        {
            ResendTo(new bool[settings.Partitions]);
        }

        return true;
    }

    private async Task Send(Guid epoch, int range, MoveBatch batch, long position)
    {
        _unacknowledged[range] = batch;
        await grains.GetGrain<IAddressRangeGrain>(range).Take(epoch, partition, position, batch);

        // A later epoch may have sent another batch meanwhile. A late reply to this call must not mark that one as received.
        if (ReferenceEquals(_unacknowledged[range], batch))
        {
            _unacknowledged[range] = null;
        }
    }
}

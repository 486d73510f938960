namespace Empathy.Server;

/// <summary>
/// Refuses calls from Orleans clients while a reanalysis runs. Afterwards, it protects the partitions from a client that still has the old
/// partition count or the old clock cached.
/// </summary>
internal sealed class ClientCallFilter(IServiceProvider services, Documents documents, ClusterSettings settings) : IIncomingGrainCallFilter
{
    private static readonly Type?[] QueryInterfaces = [typeof(ICoordinatorGrain), typeof(IEventGrain)];

    // Resolved late, since the grain factory itself depends on the filters.
    private readonly Lazy<ReanalysisMonitor> _monitor = new(services.GetRequiredService<ReanalysisMonitor>);
    private volatile ClockReading? _clock;

    public Task Invoke(IIncomingGrainCallContext context)
    {
        var isFromClient = context.SourceId is { } caller && caller.IsClient();
        if (documents.Generation == 0 || !isFromClient || ReplayContext.IsReplay)
        {
            return context.Invoke();
        }

        var method = context.InterfaceMethod;
        var isIngest = method.DeclaringType == typeof(IIngestGrain);
        var isQuery = QueryInterfaces.Contains(method.DeclaringType);
        if ((isIngest || isQuery) && _monitor.Value.Obstacle is { } obstacle)
        {
            throw new OverloadedException(obstacle);
        }

        return isIngest ? InvokeIngest(context) : context.Invoke();
    }

    /// <summary>
    /// Both methods of <see cref="IIngestGrain"/> take a batch and the sender's cached cutoff for late traceroutes. This checks the batch's
    /// partition, and caps the cutoff at the clock's.
    /// </summary>
    private async Task InvokeIngest(IIncomingGrainCallContext context)
    {
        var batch = (TracerouteBatch)context.Request.GetArgument(0)!;
        var partition = context.TargetId.GetIntegerKey();
        if (batch.Traceroutes.Any(traceroute => Sender.PartitionOf(traceroute.Pair, settings.Partitions) != partition))
        {
            throw new OverloadedException("The number of partitions has changed. Send the batch again, or restart the client.");
        }

        var lateBefore = (DateTime)context.Request.GetArgument(1)!;
        var clock = _clock;
        if (clock is null || clock.LateBefore < lateBefore)
        {
            clock = await services.GetRequiredService<IGrainFactory>().GetGrain<IClockGrain>(0).Read();
            _clock = clock;
        }

        context.Request.SetArgument(1, Sequences.Min(lateBefore, clock.LateBefore));
        await context.Invoke();
    }
}

using Microsoft.Extensions.Logging;
using Starfit.Fitting.Jobs;
using Starfit.Storage;

namespace Starfit.Coordinator.Services;

/// <summary>What the supervisor, the plans and the API of one coordinator share.</summary>
internal sealed record CoordinatorServices(Database Database, JobCodec Codec, Limits Limits, ILogger Log)
{
    public JobSignals Signals { get; } = new();

    public WorkerRoster Workers { get; } = new(Database.Leader);

    public CoordinatorMetrics Metrics { get; } = new();

    public ComputePool Compute { get; } = new();

    public AsyncSignal RunsAsked { get; } = new();

    public AsyncSignal RunsEnded { get; } = new();

    /// <summary>
    /// What a job that the coordinator plans may count on: the largest worker's memory, or with no worker, a usual one's.
    /// </summary>
    public async Task<long> WorkerMemoryAsync(CancellationToken cancellation) =>
        WorkerRoster.LargestBudget(await Workers.ListAsync(cancellation)) ?? 8L << 30;
}

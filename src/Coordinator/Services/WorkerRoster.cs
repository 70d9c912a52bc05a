using Starfit.Storage;

namespace Starfit.Coordinator.Services;

/// <summary>
/// The workers of the cluster. The leader knows them at first hand, and a standby reads what it last wrote down.
/// </summary>
internal sealed class WorkerRoster(LeaderStore leader)
{
    private volatile IReadOnlyList<WorkerSummary>? _own;

    /// <summary>Null unless this coordinator leads.</summary>
    public IReadOnlyList<WorkerSummary>? Own
    {
        get => _own;
        set => _own = value;
    }

    public async Task<IReadOnlyList<WorkerSummary>> ListAsync(CancellationToken cancellation) =>
        _own ?? await leader.WorkersAsync(cancellation);

    /// <summary>The largest budget among workers that take units; null where there is none.</summary>
    public static long? LargestBudget(IEnumerable<WorkerSummary> workers) =>
        workers.Where(worker => !worker.Draining).Max(worker => (long?)worker.MemoryBudgetBytes);
}

using Starfit.Jobs.Running;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Supervision;

/// <summary>A job's open stage is over: all its units have results, or one has failed for good.</summary>
internal sealed record StageEnd(Guid Job, JobFailure? Failure);

/// <summary>
/// Decides which worker runs which unit. It reads no clock and sends nothing: time comes in, and orders go out.
/// </summary>
internal sealed class Dispatcher
{
    /// <summary>The tries that a unit gets when it fails for a reason that may pass.</summary>
    public const int Tries = 3;

    /// <summary>A worker that has not answered for this long is lost. A mistake costs only doubled work.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);

    /// <summary>After this long an order has reached its worker, or never will.</summary>
    public static readonly TimeSpan Transit = TimeSpan.FromSeconds(2);

    public static readonly TimeSpan BackOff = TimeSpan.FromSeconds(0.5);

    private readonly Dictionary<Guid, WorkerState> _workers = [];
    private readonly Dictionary<Guid, JobQueue> _jobs = [];

    public IReadOnlyList<WorkerSummary> Workers =>
    [
        .. _workers.Values.OrderBy(worker => worker.Name, StringComparer.Ordinal)
            .Select(worker => new WorkerSummary(worker.Name, worker.Threads, Math.Min(worker.Units.Count, worker.Threads))),
    ];

    /// <summary>Whether the passing of time alone could lead to an order.</summary>
    public bool IsHoldingBack =>
        _workers.Values.Any(worker => worker.Units.Count < worker.Threads) && _jobs.Values.Any(job => job.HasWaitingUnits);

    /// <summary>Takes a worker's answer to the roll call, and puts back the units that it should hold and does not.</summary>
    /// <returns>Whether the worker is new.</returns>
    public bool Hear(WorkerStatus status, TimeSpan now)
    {
        bool isNew = _workers.TryAdd(status.Worker, new WorkerState(status.Worker, status.Name, status.Threads));
        WorkerState worker = _workers[status.Worker];
        worker.LastHeard = now;
        foreach ((UnitId unit, TimeSpan sent) in worker.Units)
        {
            if (now - sent >= Transit && !status.Units.Contains(unit) && worker.Units.Remove(unit))
                Awaiting(unit)?.PutBack(unit.Index, now);
        }

        return isNew;
    }

    public IReadOnlyList<Guid> SilentWorkers(TimeSpan now) =>
        [.. _workers.Values.Where(worker => now - worker.LastHeard >= Silence).Select(worker => worker.Id)];

    /// <summary>Puts back the units of a worker that is gone, and returns its name, or null where it was not known.</summary>
    public string? Remove(Guid workerId, TimeSpan now)
    {
        if (!_workers.Remove(workerId, out WorkerState? worker))
            return null;
        foreach (UnitId unit in worker.Units.Keys)
            Awaiting(unit)?.PutBack(unit.Index, now);
        foreach (JobQueue job in _jobs.Values)
            job.Forget(workerId);
        return worker.Name;
    }

    /// <summary>Queues the unfinished units of a job's next stage, given as index and affinity.</summary>
    public void Open(Guid job, string stage, IReadOnlyDictionary<int, int?> units)
    {
        _jobs.TryAdd(job, new JobQueue(job));
        _jobs[job].Open(stage, units, _workers.Keys);
    }

    public void Forget(Guid job) => _jobs.Remove(job);

    /// <summary>Takes the end of an attempt, which may be late or doubled.</summary>
    public StageEnd? End(UnitEnded ended, TimeSpan now)
    {
        UnitId unit = ended.Unit;
        bool wasExpected = _workers.GetValueOrDefault(ended.Worker)?.Units.Remove(unit) == true;
        if (Awaiting(unit) is not { } job)
            return null;
        if (ended.Outcome == UnitOutcome.Done)
        {
            job.Finish(unit.Index, ended.Worker, ended.Took);
            return job.IsFinished ? new StageEnd(unit.Job, null) : null;
        }

        if (!wasExpected)
            return null;
        int failures = ended.Failure is null ? 0 : job.CountFailure(unit.Index);
        if (ended.Failure is { } failure && (failure.Kind != JobFailure.Unexpected || failures >= Tries))
        {
            job.Close();
            return new StageEnd(unit.Job, failure.Kind != JobFailure.Unexpected ? failure : failure with
            {
                Message = $"Unit {unit.Index} of stage '{unit.Stage}' failed {Tries} times. {failure.Message}",
            });
        }

        job.PutBack(unit.Index, now + (BackOff * (1 << failures)));
        return null;
    }

    /// <summary>
    /// Gives every free thread a unit, and then a second to have in hand, so that it computes while its last result commits.
    /// A slow worker frees its threads less often, and so gets fewer units.
    /// </summary>
    public IReadOnlyList<RunUnit> Assign(TimeSpan now)
    {
        List<RunUnit> orders = [];
        Fill(unitsPerThread: 1, (job, worker) => job.Take(worker, now));

        // The last units of a stage are kept for whoever is free first, unless another job would take their place for good.
        int reserve = _jobs.Values.Count(job => job.HasWaitingUnits) > 1 ? 0 : _workers.Values.Sum(worker => worker.Threads);
        Fill(unitsPerThread: 2, (job, worker) => job.TakeAhead(worker, reserve));
        return orders;

        void Fill(int unitsPerThread, Func<JobQueue, Guid, UnitId?> take)
        {
            for (int before = -1; orders.Count > before;)
            {
                before = orders.Count;
                foreach (WorkerState worker in _workers.Values)
                {
                    if (worker.Units.Count < worker.Threads * unitsPerThread
                        && LeastServedFirst().Select(job => take(job, worker.Id)).FirstOrDefault(id => id.HasValue) is { } unit)
                    {
                        worker.Units[unit] = now;
                        orders.Add(new RunUnit(worker.Id, unit));
                    }
                }
            }
        }
    }

    /// <summary>So that a large job does not starve a small one.</summary>
    private IEnumerable<JobQueue> LeastServedFirst() => _jobs.Count == 1
        ? _jobs.Values
        : _jobs.OrderBy(job => _workers.Values.Sum(worker => worker.Units.Keys.Count(unit => unit.Job == job.Key)))
            .Select(job => job.Value);

    private JobQueue? Awaiting(UnitId unit) => _jobs.TryGetValue(unit.Job, out JobQueue? job) && job.Awaits(unit) ? job : null;

    private sealed record WorkerState(Guid Id, string Name, int Threads)
    {
        /// <summary>The units that it has been sent, and when.</summary>
        public Dictionary<UnitId, TimeSpan> Units { get; } = [];

        public TimeSpan LastHeard { get; set; }
    }
}

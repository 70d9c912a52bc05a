using Starfit.Fitting.Jobs;
using Starfit.Storage;
using Starfit.Storage.Jobs;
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

    /// <summary>A unit that was in the hands of so many lost workers is taken for what kills them.</summary>
    public const int MostLosses = 10;

    /// <summary>A worker that has not answered for this long is lost. A mistake costs only doubled work.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);

    /// <summary>After this long an order has reached its worker, or never will.</summary>
    public static readonly TimeSpan Transit = TimeSpan.FromSeconds(2);

    public static readonly TimeSpan BackOff = TimeSpan.FromSeconds(0.5);

    /// <summary>No unit is a straggler before this.</summary>
    public static readonly TimeSpan LeastLag = TimeSpan.FromSeconds(3);

    /// <summary>Nor, before this, one with nothing to compare it with.</summary>
    public static readonly TimeSpan BlindLag = TimeSpan.FromSeconds(60);

    private readonly Dictionary<Guid, WorkerState> _workers = [];
    private readonly Dictionary<Guid, JobQueue> _jobs = [];
    private long _orders;

    public IReadOnlyList<WorkerSummary> Workers =>
        [.. _workers.Values.Select(worker => worker.Summary()).OrderBy(worker => worker.Name, StringComparer.Ordinal)];

    /// <summary>Whether the passing of time alone could lead to an order.</summary>
    public bool IsHoldingBack => _jobs.Values.Any(
        job => job.HasWaitingUnits && _workers.Values.Any(worker => worker.HasRoom(1) && worker.CanRun(job)));

    private IEnumerable<WorkerState> Willing => _workers.Values.Where(worker => !worker.Status.Draining);

    /// <summary>Takes a worker's answer to the roll call, and puts back the units that it should hold and does not.</summary>
    /// <returns>Whether the worker is new.</returns>
    public bool Hear(WorkerStatus status, TimeSpan now)
    {
        bool isNew = _workers.TryAdd(status.Worker, new WorkerState(status));
        WorkerState worker = _workers[status.Worker];
        worker.Status = status;
        worker.LastHeard = now;
        foreach ((UnitId unit, TimeSpan sent) in worker.Units)
        {
            if (now - sent >= Transit && !status.Units.Contains(unit) && worker.Units.Remove(unit))
                PutBack(unit, now);
        }

        if (status.Draining)
            ForgetHome(status.Worker);
        return isNew;
    }

    public IReadOnlyList<Guid> SilentWorkers(TimeSpan now) =>
        [.. _workers.Values.Where(worker => now - worker.LastHeard >= Silence).Select(worker => worker.Id)];

    /// <summary>Counts the loss of a worker against the units that it holds, and ends the stages that cannot go on.</summary>
    public IReadOnlyList<StageEnd> CountLosses(Guid worker)
    {
        List<StageEnd> ends = [];
        foreach (UnitId unit in _workers[worker].Units.Keys)
        {
            if (Awaiting(unit) is { } job && job.CountLoss(unit.Index) >= MostLosses)
                ends.Add(Fail(job, unit, $"was held by {MostLosses} workers that were then lost. See their logs."));
        }

        return ends;
    }

    /// <summary>Puts back the units of a worker that is gone, and returns its name, or null where it was not known.</summary>
    public string? Remove(Guid workerId, TimeSpan now)
    {
        if (!_workers.Remove(workerId, out WorkerState? worker))
            return null;
        foreach (UnitId unit in worker.Units.Keys)
            PutBack(unit, now);
        ForgetHome(workerId);
        return worker.Status.Name;
    }

    /// <summary>Queues the unfinished units of a job's next stage, given as index and affinity.</summary>
    public void Open(Guid job, string stage, IReadOnlyDictionary<int, int?> units, long memoryBytes = 0)
    {
        _jobs.TryAdd(job, new JobQueue(job, memoryBytes));
        _jobs[job].Open(stage, units, Willing.Select(worker => worker.Id).ToHashSet());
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
        if (ended.Failure is { Kind: not JobFailure.Unexpected })
        {
            job.Close();
            return new StageEnd(unit.Job, ended.Failure);
        }

        int failures = ended.Failure is null ? 0 : job.CountFailure(unit.Index);
        if (failures >= Tries)
            return Fail(job, unit, $"failed {Tries} times. {ended.Failure!.Message}");
        PutBack(unit, now + (BackOff * (1 << failures)));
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
        int reserve = _jobs.Values.Count(job => job.HasWaitingUnits) > 1 ? 0 : Willing.Sum(worker => worker.Status.Threads);
        Fill(unitsPerThread: 2, (job, worker) => job.TakeAhead(worker, reserve));
        return orders;

        void Fill(int unitsPerThread, Func<JobQueue, Guid, UnitId?> take)
        {
            for (int before = -1; orders.Count > before;)
            {
                before = orders.Count;
                foreach (WorkerState worker in _workers.Values.Where(worker => worker.HasRoom(unitsPerThread)))
                {
                    IEnumerable<UnitId?> offers = LeastServedFirst().Where(worker.CanRun).Select(job => take(job, worker.Id));
                    if (offers.FirstOrDefault(offer => offer.HasValue) is { } unit)
                        orders.Add(Order(worker, unit, now));
                }
            }
        }
    }

    /// <summary>
    /// Gives threads that <see cref="Assign"/> left free a second attempt at the stragglers: units of a stage with none
    /// waiting, which have been out for twice as long as the free worker should need. The first result counts.
    /// </summary>
    public IReadOnlyList<RunUnit> DoubleStragglers(TimeSpan now)
    {
        List<RunUnit> orders = [];
        var heldOnce = _workers.Values.SelectMany(worker => worker.Units).GroupBy(held => held.Key, held => held.Value)
            .Where(sendings => sendings.Count() == 1).Select(sendings => (Unit: sendings.Key, Lag: now - sendings.First()));
        foreach ((UnitId unit, TimeSpan lag) in heldOnce.Where(held => held.Lag >= LeastLag).OrderByDescending(held => held.Lag))
        {
            if (Awaiting(unit) is not { HasWaitingUnits: false } job)
                continue;
            WorkerState? helper = _workers.Values.FirstOrDefault(worker => worker.HasRoom(1) && worker.CanRun(job)
                && !worker.Units.ContainsKey(unit) && lag >= ((2 * job.Expected(unit.Index, worker.Id)) ?? BlindLag));
            if (helper is not null)
                orders.Add(Order(helper, unit, now));
        }

        return orders;
    }

    private static StageEnd Fail(JobQueue job, UnitId unit, string how)
    {
        job.Close();
        return new StageEnd(unit.Job, new JobFailure(JobFailure.Unexpected, $"Unit {unit.Index} of stage '{unit.Stage}' {how}"));
    }

    private RunUnit Order(WorkerState worker, UnitId unit, TimeSpan now)
    {
        worker.Units[unit] = now;
        _jobs[unit.Job].LastServed = ++_orders;
        return new RunUnit(worker.Id, unit);
    }

    /// <summary>A unit that another worker holds too is left to that one.</summary>
    private void PutBack(UnitId unit, TimeSpan notBefore)
    {
        if (!_workers.Values.Any(worker => worker.Units.ContainsKey(unit)))
            Awaiting(unit)?.PutBack(unit.Index, notBefore);
    }

    private void ForgetHome(Guid worker)
    {
        foreach (JobQueue job in _jobs.Values)
            job.Forget(worker);
    }

    /// <summary>So that large jobs do not starve a small one: the fewest units out, then the longest unserved.</summary>
    private IEnumerable<JobQueue> LeastServedFirst()
    {
        if (_jobs.Count == 1)
            return _jobs.Values;
        var held = _workers.Values.SelectMany(worker => worker.Units.Keys).CountBy(unit => unit.Job).ToDictionary();
        return _jobs.OrderBy(job => held.GetValueOrDefault(job.Key)).ThenBy(job => job.Value.LastServed).Select(job => job.Value);
    }

    private JobQueue? Awaiting(UnitId unit) => _jobs.TryGetValue(unit.Job, out JobQueue? job) && job.Awaits(unit) ? job : null;

    private sealed class WorkerState(WorkerStatus first)
    {
        public Guid Id => Status.Worker;

        public WorkerStatus Status { get; set; } = first;

        public TimeSpan LastHeard { get; set; }

        /// <summary>The units that it has been sent, and when.</summary>
        public Dictionary<UnitId, TimeSpan> Units { get; } = [];

        public bool HasRoom(int unitsPerThread) => !Status.Draining && Units.Count < Status.Threads * unitsPerThread;

        public bool CanRun(JobQueue job) => Status.MemoryBudgetBytes >= job.MemoryBytes;

        public WorkerSummary Summary() => new(
            Status.Name, Status.Threads, Math.Min(Units.Count, Status.Threads), Status.Draining,
            Status.Load, Status.MemoryBytes, Status.MemoryBudgetBytes)
        {
            BytesRead = Status.BytesRead,
            BytesWritten = Status.BytesWritten,
        };
    }
}

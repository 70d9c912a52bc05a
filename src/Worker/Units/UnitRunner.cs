using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Storage;
using Starfit.Storage.Jobs;
using Starfit.Worker.Cluster;

namespace Starfit.Worker.Units;

/// <summary>
/// Fetches a unit, computes it and commits its result. It outlives the worker's actor system, so that a worker that joins
/// again keeps its running units and its caches.
/// </summary>
internal sealed class UnitRunner(Database database, WorkerOptions options, ILogger log) : IDisposable
{
    /// <summary>How long a finished result waits for the database before it is given up.</summary>
    private static readonly TimeSpan CommitTimeout = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan CommitPause = TimeSpan.FromSeconds(0.5);

    private readonly Lock _gate = new();
    private readonly Dictionary<UnitId, Task<UnitEnded>> _units = [];
    private readonly Dictionary<Guid, CancellationTokenSource> _jobs = [];
    private readonly ComputeThreads _compute = new(options.Threads);
    private readonly UnitWorkspace _workspace = new(database.Blocks.Of, options, log);
    private readonly LoadGauge _load = new();
    private long _bytesWritten;
    private volatile bool _draining;

    public WorkerStatus Status(Guid worker)
    {
        lock (_gate)
        {
            return new WorkerStatus(worker, options.Name, options.Threads, [.. _units.Keys], [.. _jobs.Keys])
            {
                Draining = _draining,
                Load = _load.Read(),
                MemoryBytes = Environment.WorkingSet,
                MemoryBudgetBytes = options.MemoryBytes,
                BytesRead = database.Blocks.BytesRead,
                BytesWritten = Interlocked.Read(ref _bytesWritten),
            };
        }
    }

    /// <summary>Never throws. An order for a unit that is in hand shares the attempt under way.</summary>
    public async Task<UnitEnded> RunAsync(RunUnit order)
    {
        Task<UnitEnded>? attempt;
        lock (_gate)
        {
            if (!_jobs.TryGetValue(order.Unit.Job, out CancellationTokenSource? job))
                _jobs.Add(order.Unit.Job, job = new CancellationTokenSource());
            if (!_units.TryGetValue(order.Unit, out attempt))
                _units.Add(order.Unit, attempt = Task.Run(() => AttemptAsync(order, job.Token)));
        }

        return await attempt with { Worker = order.Worker };
    }

    /// <summary>Starts no more units, and completes when those that are running have committed.</summary>
    public Task DrainAsync()
    {
        lock (_gate)
        {
            _draining = true;
            return Task.WhenAll(_units.Values);
        }
    }

    public void Release(Guid job, string stage) => _workspace.Release(job, stage);

    /// <summary>Stops the job's units and frees what is cached for it.</summary>
    public void End(Guid job)
    {
        CancellationTokenSource? units;
        lock (_gate)
        {
            _jobs.Remove(job, out units);
            _workspace.End(job, wasLast: _jobs.Count == 0);
        }

        units?.Cancel();
    }

    public void Dispose()
    {
        foreach (Guid job in Status(Guid.Empty).Jobs)
            End(job);
        _compute.Dispose();
        _workspace.Dispose();
    }

    private async Task<UnitEnded> AttemptAsync(RunUnit order, CancellationToken cancellation)
    {
        var computing = new Stopwatch();
        Attempt? attempt = null;
        JobFailure? failure = null;
        try
        {
            try
            {
                attempt = _draining ? null : await database.Units.BeginAsync(order.Unit, options.Name, cancellation);
                if (attempt is not null && await ComputeAsync(attempt, computing, cancellation) is { } parts
                    && await CommitAsync(attempt, parts, computing.Elapsed, cancellation))
                {
                    return new UnitEnded(order.Worker, order.Unit, UnitOutcome.Done, computing.Elapsed);
                }
            }
            catch (Exception error)
            {
                failure = cancellation.IsCancellationRequested || Database.IsOutage(error) ? null : JobFailure.From(error);
            }

            UnitOutcome outcome = await GiveUpAsync(order.Unit, attempt, computing.Elapsed, failure);
            return new UnitEnded(
                order.Worker, order.Unit, outcome, computing.Elapsed, outcome == UnitOutcome.Failed ? failure : null);
        }
        finally
        {
            lock (_gate)
            {
                _units.Remove(order.Unit);

                // A unit that outlasted its job may have filled the caches again. Listing the job gets it ended once more.
                _jobs.TryAdd(order.Unit.Job, new CancellationTokenSource());
            }
        }
    }

    /// <summary>Null where the worker began to drain while the unit waited for a thread.</summary>
    private Task<IReadOnlyList<byte[]>?> ComputeAsync(Attempt attempt, Stopwatch computing, CancellationToken cancellation)
    {
        WorkUnit unit = options.Codec.ReadUnit(attempt.Spec);
        return _compute.RunAsync(() =>
        {
            cancellation.ThrowIfCancellationRequested();
            computing.Start();
            IReadOnlyList<byte[]>? parts = _draining ? null : _workspace.Run(attempt.Unit.Job, unit, cancellation);
            computing.Stop();
            return parts;
        });
    }

    private async Task<bool> CommitAsync(
        Attempt attempt, IReadOnlyList<byte[]> parts, TimeSpan took, CancellationToken cancellation)
    {
        for (var waited = Stopwatch.StartNew(); ; await Task.Delay(CommitPause, cancellation))
        {
            try
            {
                if (!await database.Units.CommitAsync(attempt, parts, took, cancellation))
                    return false;
                Interlocked.Add(ref _bytesWritten, parts.Sum(part => part.LongLength));
                for (int part = 0; part < parts.Count; part++)
                    _workspace.Offer(attempt.Unit.Job, new BlockId(attempt.Unit.Stage, attempt.Unit.Index, part), parts[part]);
                return true;
            }
            catch (Exception error) when (Database.IsOutage(error) && waited.Elapsed < CommitTimeout)
            {
            }
        }
    }

    /// <summary>
    /// Says what an attempt without a result of its own means. A late one may fail only because the unit is long finished and
    /// its inputs are gone, so no failure is reported unless the database confirms that the unit still lacks a result.
    /// </summary>
    private async Task<UnitOutcome> GiveUpAsync(UnitId unit, Attempt? attempt, TimeSpan took, JobFailure? failure)
    {
        try
        {
            if (attempt is not null)
                await database.Attempts.AbandonAsync(attempt, took, failure?.Message, CancellationToken.None);
            if (await database.Units.IsFinishedAsync(unit, CancellationToken.None))
                return UnitOutcome.Done;
        }
        catch (Exception error)
        {
            failure = Database.IsOutage(error) ? null : failure;
        }

        if (failure is null)
            return UnitOutcome.Interrupted;
        log.Warn(
            "unit_failed", "Unit {unit} of stage '{stage}' of job {job} has failed: {cause}",
            unit.Index, unit.Stage, unit.Job, failure.Message);
        return UnitOutcome.Failed;
    }
}

using System.Diagnostics;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Worker.Units;

/// <summary>
/// Fetches a unit, computes it and commits its result. It outlives the worker's actor system, so that a worker that joins
/// again keeps its running units and its caches.
/// </summary>
internal sealed class UnitRunner(Database database, JobCodec codec, string name, int threads, MemoryBudget memory) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Dictionary<UnitId, Task<UnitEnded>> _units = [];
    private readonly Dictionary<Guid, CancellationTokenSource> _jobs = [];
    private readonly ComputeThreads _compute = new(threads);
    private readonly ObjectCache _objects = new(memory.CachedObjects);
    private readonly BlockCache _blocks = new(database.Blocks, memory.Blocks);

    public WorkerStatus Status(Guid worker)
    {
        lock (_gate)
            return new WorkerStatus(worker, name, threads, [.. _units.Keys], [.. _jobs.Keys]);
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

    public void Release(Guid job, string stage)
    {
        _blocks.Drop(job, stage);
        _objects.Drop(job, stage + "/");
    }

    /// <summary>Stops the job's units and frees what is cached for it.</summary>
    public void End(Guid job)
    {
        CancellationTokenSource? units;
        lock (_gate)
            _jobs.Remove(job, out units);
        units?.Cancel();
        _objects.Drop(job);
        _blocks.Drop(job);
    }

    public void Dispose()
    {
        foreach (Guid job in Status(Guid.Empty).Jobs)
            End(job);
        _compute.Dispose();
    }

    private async Task<UnitEnded> AttemptAsync(RunUnit order, CancellationToken cancellation)
    {
        UnitId id = order.Unit;
        var computing = new Stopwatch();
        try
        {
            if (await database.Units.BeginAsync(id, name, cancellation) is { } attempt)
            {
                WorkUnit unit = codec.ReadUnit(attempt.Spec);
                IReadOnlyList<byte[]> parts = await _compute.RunAsync(() =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    computing.Start();
                    IReadOnlyList<byte[]> result = unit.Run(new UnitContext(id.Job, _blocks, _objects, cancellation));
                    computing.Stop();
                    return result;
                });
                if (await database.Units.CommitAsync(attempt, parts, cancellation))
                {
                    for (int part = 0; part < parts.Count; part++)
                        _blocks.Offer(id.Job, new BlockId(id.Stage, id.Index, part), parts[part]);
                }
            }

            return new UnitEnded(order.Worker, id, UnitOutcome.Done, computing.Elapsed);
        }
        catch (Exception error)
        {
            return cancellation.IsCancellationRequested || Database.IsOutage(error)
                ? new UnitEnded(order.Worker, id, UnitOutcome.Interrupted, computing.Elapsed)
                : new UnitEnded(order.Worker, id, UnitOutcome.Failed, computing.Elapsed, JobFailure.From(error));
        }
        finally
        {
            lock (_gate)
            {
                _units.Remove(id);

                // A unit that outlasted its job may have filled the caches again. Listing the job gets it ended once more.
                _jobs.TryAdd(id.Job, new CancellationTokenSource());
            }
        }
    }

    private sealed class UnitContext(Guid job, BlockCache blocks, ObjectCache objects, CancellationToken cancellation)
        : IUnitContext
    {
        public CancellationToken Cancellation => cancellation;

        public byte[] Read(BlockId id) => blocks.Read(job, id);

        public T Cached<T>(string key, Func<T> create)
            where T : class, ICacheable => objects.GetOrCreate(job, key, create);
    }
}

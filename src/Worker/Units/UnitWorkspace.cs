using Microsoft.Extensions.Logging;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Numerics.Common;
using Starfit.Worker.Cluster;

namespace Starfit.Worker.Units;

/// <summary>
/// The memory in which a worker's units run, and its caches. A unit that runs out gets it all: the caches are emptied, and it
/// runs again alone. The caches then stay smaller until the worker has no job.
/// </summary>
internal sealed class UnitWorkspace(Func<Guid, IBlockSource> sourceOf, WorkerOptions options, ILogger log) : IDisposable
{
    private readonly ReaderWriterLockSlim _alone = new();
    private volatile Caches _caches = new(sourceOf, Whole(options));

    /// <summary>Blocks the calling thread.</summary>
    /// <exception cref="InsufficientMemoryException">The unit does not fit even alone.</exception>
    public IReadOnlyList<byte[]> Run(Guid job, WorkUnit unit, CancellationToken cancellation)
    {
        _alone.EnterReadLock();
        try
        {
            return unit.Run(new UnitContext(job, _caches, cancellation));
        }
        catch (OutOfMemoryException)
        {
            log.Warn(
                "memory_short", "Worker {worker} is short of memory, and runs a unit of job {job} again alone.",
                options.Name, job);
        }
        finally
        {
            _alone.ExitReadLock();
        }

        return RunAlone(job, unit, cancellation);
    }

    public void Offer(Guid job, BlockId id, byte[] block) => _caches.Blocks.Offer(job, id, block);

    public void Release(Guid job, string stage)
    {
        _caches.Blocks.Drop(job, stage);
        _caches.Objects.Drop(job, stage + "/");
    }

    public void End(Guid job, bool wasLast)
    {
        _caches.Objects.Drop(job);
        _caches.Blocks.Drop(job);
        if (wasLast)
            _caches = new Caches(sourceOf, Whole(options));
    }

    /// <summary>A unit that ignores its cancellation may still hold the lock, which then goes with the process.</summary>
    public void Dispose()
    {
        if (!_alone.TryEnterWriteLock(0))
            return;
        _alone.ExitWriteLock();
        _alone.Dispose();
    }

    private static MemoryBudget Whole(WorkerOptions options) => new(MemoryCeiling.Usable(options.MemoryBytes));

    private IReadOnlyList<byte[]> RunAlone(Guid job, WorkUnit unit, CancellationToken cancellation)
    {
        _alone.EnterWriteLock();
        try
        {
            _caches = new Caches(sourceOf, new MemoryBudget(_caches.Budget.Total / 2));
            options.Ceiling?.Reclaim();
            return unit.Run(new UnitContext(job, _caches, cancellation));
        }
        catch (OutOfMemoryException error)
        {
            throw new InsufficientMemoryException(
                $"It needs more than the {ByteSize.Format(options.MemoryBytes)} of worker {options.Name}. "
                + "Start a worker with more `memory`, and retry the job.",
                error);
        }
        finally
        {
            _alone.ExitWriteLock();
        }
    }

    private sealed record Caches(Func<Guid, IBlockSource> SourceOf, MemoryBudget Budget)
    {
        public ObjectCache Objects { get; } = new(Budget.CachedObjects);

        public BlockCache Blocks { get; } = new(SourceOf, Budget.Blocks);
    }

    private sealed class UnitContext(Guid job, Caches caches, CancellationToken cancellation) : IUnitContext
    {
        public CancellationToken Cancellation => cancellation;

        public byte[] Read(BlockId id) => caches.Blocks.Read(job, id);

        public T Cached<T>(string key, Func<T> create)
            where T : class, ICacheable => caches.Objects.GetOrCreate(job, key, create);
    }
}

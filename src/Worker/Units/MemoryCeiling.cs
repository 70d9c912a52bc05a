using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Worker.Units;

/// <summary>
/// Holds a whole process to a budget: an allocation beyond it fails with an <see cref="OutOfMemoryException"/>, where the
/// system would kill the process. The garbage collector enforces the heap's share, which shrinks as native buffers grow.
/// </summary>
internal sealed class MemoryCeiling
{
    /// <summary>The least budget in which a worker can do anything.</summary>
    public const long Least = 256 << 20;

    /// <summary>The resident code, stacks and tables of the runtime, as measured on Linux, and a margin.</summary>
    private const long Runtime = 176 << 20;

    /// <summary>What the heap must keep free, so that the threads that are not computing are not the ones to fail.</summary>
    private const long Headroom = 16 << 20;

    /// <summary>Moving the border stops all threads, so it moves by this part of the whole.</summary>
    private const int Steps = 32;

    private readonly Lock _gate = new();
    private readonly long _total;
    private long _native;
    private long _nativeShare;

    private MemoryCeiling(long total) => _total = total;

    /// <summary>What a budget leaves for units and caches.</summary>
    public static long Usable(long budget) => budget - Runtime;

    /// <summary>The budget that leaves so much for units.</summary>
    public static long BudgetFor(double unitBytes) => (long)Math.Clamp(unitBytes + Runtime + Headroom, Least, 1e18);

    /// <summary>Takes effect for the rest of the process's life.</summary>
    public static MemoryCeiling Impose(long budget)
    {
        var ceiling = new MemoryCeiling(Usable(budget));
        ceiling.TryMoveBorder();
        AlignedBuffer.Accountant = ceiling.Account;
        return ceiling;
    }

    /// <summary>Frees all that is unreachable, and gives the heap what native buffers no longer use.</summary>
    public void Reclaim()
    {
        lock (_gate)
        {
            Collect();
            TryMoveBorder();
        }
    }

    private static void Collect()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private void Account(long bytes)
    {
        // The finalizer frees buffers while a holder of the lock waits for it.
        if (bytes < 0)
        {
            Interlocked.Add(ref _native, bytes);
            return;
        }

        lock (_gate)
        {
            if (Interlocked.Add(ref _native, bytes) <= _nativeShare || TryMoveBorder())
                return;
            Collect();
            if (TryMoveBorder())
                return;
            Interlocked.Add(ref _native, -bytes);
            throw new InsufficientMemoryException();
        }
    }

    private bool TryMoveBorder()
    {
        long step = _total / Steps;
        long share = ((Volatile.Read(ref _native) / step) + 1) * step;
        if (_total - share < GC.GetTotalMemory(forceFullCollection: false) + Headroom)
            return false;
        try
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)(_total - share));
            GC.RefreshMemoryLimit();
        }
        catch (InvalidOperationException)
        {
            // The heap has committed more than that.
            return false;
        }

        _nativeShare = share;
        return true;
    }
}

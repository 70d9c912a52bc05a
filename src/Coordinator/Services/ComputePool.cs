using System.Diagnostics.CodeAnalysis;

namespace Starfit.Coordinator.Services;

/// <summary>
/// The little computing that a coordinator does itself: reading uploads, evaluating models, drawing maps. A few run at once, each
/// on a thread of its own, so that neither heartbeats nor requests wait for them.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore that is only awaited holds no handle.")]
internal sealed class ComputePool
{
    private readonly SemaphoreSlim _turns = new(Math.Clamp(Environment.ProcessorCount / 2, 2, 8));

    public async Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        await _turns.WaitAsync(cancellation);
        try
        {
            const TaskCreationOptions OwnThread =
                TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;
            return await Task.Factory.StartNew(work, cancellation, OwnThread, TaskScheduler.Default);
        }
        finally
        {
            _turns.Release();
        }
    }
}

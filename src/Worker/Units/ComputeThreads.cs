using System.Collections.Concurrent;
using Starfit.Engine.Running;

namespace Starfit.Worker.Units;

/// <summary>Threads apart from the thread pool, on which full load would delay heartbeats and get the node downed.</summary>
internal sealed class ComputeThreads : IDisposable
{
    private readonly BlockingCollection<Action> _queue = [];

    public ComputeThreads(int count)
    {
        for (int i = 0; i < count; i++)
            new Thread(Serve, ThreadTeam.StackBytes) { IsBackground = true, Name = "starfit unit" }.Start();
    }

    public Task<T> RunAsync<T>(Func<T> work)
    {
        var outcome = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _queue.Add(() =>
        {
            try
            {
                outcome.SetResult(work());
            }
            catch (Exception error)
            {
                outcome.SetException(error);
            }
        });
        return outcome.Task;
    }

    /// <summary>The threads end once the queue is empty. Nobody waits for them, since a unit may take long to notice.</summary>
    public void Dispose() => _queue.CompleteAdding();

    private void Serve()
    {
        foreach (Action work in _queue.GetConsumingEnumerable())
            work();
    }
}

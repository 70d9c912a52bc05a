using System.Runtime.ExceptionServices;

namespace Starfit.Engine.Running;

/// <summary>Threads that run numbered items together with the caller, and sleep between runs. One run at a time.</summary>
internal sealed class ThreadTeam(int size) : IDisposable
{
    /// <summary>The same on every platform and for every thread that runs units, and ample for recursion over meshes.</summary>
    public const int StackBytes = 16 << 20;

    private readonly List<Thread> _threads = [];
    private readonly SemaphoreSlim _started = new(0);
    private readonly SemaphoreSlim _finished = new(0);
    private Batch? _batch;

    /// <summary>
    /// Starts items in order until one fails, and waits for those started. Every item below a failed one has therefore run,
    /// and the error that surfaces, that of the lowest item, does not depend on timing.
    /// </summary>
    public void Run(int count, int mostAtOnce, Action<int> item)
    {
        var batch = new Batch(count, item);
        int others = Math.Min(Math.Min(size, mostAtOnce), count) - 1;
        while (_threads.Count < others)
        {
            var thread = new Thread(Serve, StackBytes) { IsBackground = true, Name = "starfit unit" };
            _threads.Add(thread);
            thread.Start();
        }

        _batch = batch;
        if (others > 0)
            _started.Release(others);
        batch.Work();
        for (int i = 0; i < others; i++)
            _finished.Wait();
        _batch = null;
        batch.Failure?.Throw();
    }

    public void Dispose()
    {
        _started.Release(_threads.Count + 1);
        foreach (Thread thread in _threads)
            thread.Join();
        _started.Dispose();
        _finished.Dispose();
    }

    private void Serve()
    {
        // Being woken with no batch is the signal to end.
        for (_started.Wait(); _batch is { } batch; _started.Wait())
        {
            batch.Work();
            _finished.Release();
        }
    }

    private sealed class Batch(int count, Action<int> item)
    {
        private readonly Lock _gate = new();
        private volatile int _lowestFailed = int.MaxValue;
        private int _taken;

        public ExceptionDispatchInfo? Failure { get; private set; }

        public void Work()
        {
            int index;
            while ((index = Interlocked.Increment(ref _taken) - 1) < Math.Min(count, _lowestFailed))
            {
                try
                {
                    item(index);
                }
                catch (Exception error)
                {
                    lock (_gate)
                    {
                        if (index < _lowestFailed)
                        {
                            _lowestFailed = index;
                            Failure = ExceptionDispatchInfo.Capture(error);
                        }
                    }
                }
            }
        }
    }
}

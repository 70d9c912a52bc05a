namespace Starfit.Cluster.Tests.Rigs;

/// <summary>One cluster with two workers, for tests that leave it as they found it.</summary>
public sealed class SharedCluster : IAsyncDisposable
{
    private readonly OnFirstUse<InProcessCluster> _cluster = new(() => InProcessCluster.StartAsync(workers: 2));

    internal Task<InProcessCluster> GetAsync() => _cluster.GetAsync();

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();
}

/// <summary>The same as processes, for the tests of one class, which run in turn and may overwrite each other's files.</summary>
public sealed class SharedProcesses : IAsyncDisposable
{
    private readonly OnFirstUse<ProcessCluster> _cluster = new(() => ProcessCluster.StartAsync(workers: 2));

    internal Task<ProcessCluster> GetAsync() => _cluster.GetAsync();

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();
}

internal sealed class OnFirstUse<T>(Func<Task<T>> start) : IAsyncDisposable
    where T : IAsyncDisposable
{
    private readonly Lazy<Task<T>> _started = new(start);

    public Task<T> GetAsync()
    {
        TestDatabase.SkipWithoutServer();
        return _started.Value;
    }

    public async ValueTask DisposeAsync()
    {
        if (_started.IsValueCreated)
            await (await _started.Value).DisposeAsync();
    }
}

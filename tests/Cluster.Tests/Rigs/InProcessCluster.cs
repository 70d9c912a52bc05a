using Starfit.Cli.Service;
using Starfit.Coordinator;
using Starfit.Jobs.Planning;
using Starfit.Worker;

namespace Starfit.Cluster.Tests.Rigs;

/// <summary>
/// Real nodes on real sockets and a real database, but within the test's process, so that they know its job kinds.
/// </summary>
internal sealed class InProcessCluster : IAsyncDisposable
{
    public const string Token = "a token for tests";

    private readonly List<Node> _workers = [];
    private Node _coordinator;
    private string _join = "127.0.0.1:0";

    private InProcessCluster(TestDatabase database) => Database = database;

    public static JobCodec Codec { get; } = new(typeof(InProcessCluster).Assembly.GetTypes());

    public TestDatabase Database { get; }

    public Uri Server { get; private set; } = new("http://127.0.0.1:0");

    public Transcript Notices { get; } = new();

    public static async Task<InProcessCluster> StartAsync(int workers)
    {
        var cluster = new InProcessCluster(await TestDatabase.CreateAsync());
        await cluster.StartCoordinatorAsync();
        for (int i = 0; i < workers; i++)
            _ = cluster.StartWorker(cluster.Database);
        if (workers > 0)
            await cluster._coordinator.Log.WaitForAsync("has joined", workers);
        return cluster;
    }

    public ApiClient Api(string token = Token) => new([Server], token) { Notices = Notices };

    public RemoteJobSession Session() => new(Api()) { Codec = Codec };

    public Task StartWorker(TestDatabase database)
    {
        var options = new WorkerOptions(database.Connection, _join, 1, 512 << 20)
        {
            Name = $"worker {_workers.Count}",
            Codec = Codec,
        };
        _workers.Add(new Node((log, stop) => WorkerNode.RunAsync(options, log, stop)));
        return _workers[^1].Running;
    }

    public async Task RestartCoordinatorAsync()
    {
        await _coordinator.DisposeAsync();
        await StartCoordinatorAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_workers.Select(worker => worker.DisposeAsync().AsTask()));
        await _coordinator.DisposeAsync();
        await Database.DisposeAsync();
    }

    private async Task StartCoordinatorAsync()
    {
        var options = new CoordinatorOptions(Database.Connection, Server.ToString(), _join, Token) { Codec = Codec };
        _coordinator = new Node((log, stop) => CoordinatorNode.RunAsync(options, log, stop));
        await await Task.WhenAny(_coordinator.Running, _coordinator.Log.AddressesAsync());
        (Server, _join) = await _coordinator.Log.AddressesAsync();
    }

    private sealed class Node : IAsyncDisposable
    {
        private readonly CancellationTokenSource _stop = new();

        public Node(Func<Transcript, CancellationToken, Task> run) => Running = Task.Run(() => run(Log, _stop.Token));

        public Transcript Log { get; } = new();

        public Task Running { get; }

        public async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            await Task.WhenAny(Running);
            _stop.Dispose();
            TestContext.Current.TestOutputHelper?.WriteLine(Log.ToString());
        }
    }
}

/// <summary>One cluster with two workers, for tests that leave it as they found it.</summary>
public sealed class SharedCluster : IAsyncDisposable
{
    private readonly Lazy<Task<InProcessCluster>> _cluster = new(() => InProcessCluster.StartAsync(workers: 2));

    internal Task<InProcessCluster> GetAsync()
    {
        TestDatabase.SkipWithoutServer();
        return _cluster.Value;
    }

    public async ValueTask DisposeAsync()
    {
        if (_cluster.IsValueCreated)
            await (await _cluster.Value).DisposeAsync();
    }
}

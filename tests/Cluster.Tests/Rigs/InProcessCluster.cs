using System.Net;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Service;
using Starfit.Coordinator;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Worker;
using Starfit.Worker.Units;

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

    public Limits Limits { get; private init; }

    /// <summary>The folder of the nodes' certificates, if they have any.</summary>
    public string Tls { get; private init; }

    public string Join => _join;

    public Transcript Log => _coordinator.Log;

    public static JobCodec Codec { get; } = new(typeof(InProcessCluster).Assembly.GetTypes());

    public TestDatabase Database { get; }

    public Uri Server { get; private set; } = new("http://127.0.0.1:0");

    public Transcript Notices { get; } = new();

    public static async Task<InProcessCluster> StartAsync(int workers, Limits limits = null, string tls = null)
    {
        var cluster = new InProcessCluster(await TestDatabase.CreateAsync()) { Limits = limits ?? new(), Tls = tls };
        await cluster.StartCoordinatorAsync();
        for (int i = 0; i < workers; i++)
            _ = cluster.StartWorker();
        if (workers > 0)
            await cluster._coordinator.Log.WaitForAsync("has joined", workers);
        return cluster;
    }

    public ApiClient Api(string token = Token) => new([Server], token) { Notices = Notices };

    public RemoteJobSession Session() => new(Api()) { Codec = Codec };

    /// <summary>The task ends when the worker does.</summary>
    public Task StartWorker(Func<WorkerOptions, WorkerOptions> change = null)
    {
        var options = new WorkerOptions(Database.Connection, _join, 1, 512 << 20)
        {
            Name = $"worker {_workers.Count}",
            Codec = Codec,
            Tls = Tls,
        };
        _workers.Add(new Node((log, stop) => WorkerNode.RunAsync(change?.Invoke(options) ?? options, log, stop)));
        return _workers[^1].Running;
    }

    /// <summary>Does what SIGTERM does, and ends when the worker has stopped.</summary>
    public Task StopWorkerAsync(int worker) => _workers[worker].StopAsync();

    /// <summary>Sends a request such as "GET /healthz".</summary>
    public async Task<Answer> SendAsync(string route, string body = null, string token = Token, string key = null)
    {
        using var http =
            new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { BaseAddress = Server };
        using var request = new HttpRequestMessage(HttpMethod.Parse(route.Split(' ')[0]), route.Split(' ')[1]);
        request.Content = body is null ? null : new StringContent(body);
        if (token is not null)
            request.Headers.TryAddWithoutValidation("Authorization", $"Bearer {token}");
        if (key is not null)
            request.Headers.Add("Idempotency-Key", key);
        using HttpResponseMessage response = await http.SendAsync(request);
        return new Answer(response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    /// <summary>Creates a job, starts it if there is a spec, and returns its route.</summary>
    public async Task<string> CreateAsync(JobSpec spec = null)
    {
        string job = $"/api/v1/jobs/{(await SendAsync("POST /api/v1/jobs")).Body["id"]}";
        if (spec is not null)
            Assert.Equal(HttpStatusCode.OK, (await SendAsync($"POST {job}/start", Codec.Write(spec))).Status);
        return job;
    }

    public async Task<JsonNode> EndOfAsync(string job) => (await SendAsync($"GET {job}?wait=60")).Body;

    /// <summary>Each attempt as its stage, its worker and its outcome.</summary>
    public async Task<string[]> AttemptsAsync(string job) =>
    [
        .. (await SendAsync($"GET {job}/attempts")).Body["items"].AsArray()
            .Select(attempt => $"{attempt["stage"]}, {attempt["worker"]}: {attempt["outcome"]}"),
    ];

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
        var options = new CoordinatorOptions(Database.Connection, Server.ToString(), _join, Token)
        {
            Codec = Codec,
            Limits = Limits,
            Tls = Tls,
        };
        _coordinator = new Node((log, stop) => CoordinatorNode.RunAsync(options, log, stop));
        await await Task.WhenAny(_coordinator.Running, _coordinator.Log.AddressesAsync());
        (Server, _join) = await _coordinator.Log.AddressesAsync();
    }

    private sealed class Node : IAsyncDisposable
    {
        private readonly CancellationTokenSource _stop = new();

        public Node(Func<LineLogger, CancellationToken, Task> run) =>
            Running = Task.Run(() => run(new LineLogger(Log), _stop.Token));

        public Transcript Log { get; } = new();

        public Task Running { get; }

        public async Task StopAsync()
        {
            await _stop.CancelAsync();
            await Task.WhenAny(Running);
        }

        public async ValueTask DisposeAsync()
        {
            await StopAsync();
            _stop.Dispose();
            TestContext.Current.TestOutputHelper?.WriteLine(Log.ToString());
        }
    }
}

internal sealed record Answer(HttpStatusCode Status, string Text)
{
    public JsonNode Body => JsonNode.Parse(Text);
}

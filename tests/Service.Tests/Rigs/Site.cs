using System.Net;
using System.Net.Http.Json;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;

namespace Starfit.Service.Tests.Rigs;

/// <summary>A cluster of real processes, with a client for its API and files to give it.</summary>
internal sealed class Site(ProcessCluster cluster) : IAsyncDisposable
{
    /// <summary>Settings that leave a refit nothing to choose, on eight sub-domains.</summary>
    public static readonly string[] Settled = ["--mesh", "icosahedron:3", "--smoothing", "1e-4", "--unit-size", "100"];

    /// <summary>29 February, so that only the test starts runs.</summary>
    public const string Seldom = "0 2 29 2 *";

    private StarfitProcess _coordinator = cluster.Coordinator;

    public ProcessCluster Cluster => cluster;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
    {
        BaseAddress = new Uri(cluster.Server),
        DefaultRequestHeaders = { Authorization = new("Bearer", InProcessCluster.Token) },
    };

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>The largest difference of two spline models.</summary>
    public static double Distance(byte[] first, byte[] second)
    {
        Vec3[] probes = [.. Polyhedra.Icosahedron(6).Vertices.Select(vertex => vertex.Skewed())];
        double[] Values(byte[] model) => SplineModel.Read(ModelFile.Read(model, "model")).Spline.Evaluate(probes);
        return Values(first).Zip(Values(second), (a, b) => Math.Abs(a - b)).Max();
    }

    public async Task AddWorkerAsync() => cluster.Start(
        "worker", "--db", cluster.Database.Connection, "--join", (await _coordinator.Errors.AddressesAsync()).Join, "--threads",
        "1");

    /// <summary>Kills the coordinator, and starts another in its place once the time has come.</summary>
    public async Task RestartAsync(DateTime notBefore, params string[] options)
    {
        (_, string join) = await _coordinator.Errors.AddressesAsync();
        _coordinator.Signal("KILL");
        await _coordinator.ExitAsync();
        await Wait.UntilAsync(() => Task.FromResult(DateTime.UtcNow > notBefore), () => "the time to pass");
        _coordinator = cluster.Start(
            ["coordinator", "--db", cluster.Database.Connection, "--listen", cluster.Server, "--cluster", join, .. options]);
        await _coordinator.Errors.AddressesAsync();
    }

    /// <summary>Writes a table of a smooth field, in which one row in fifty is flagged, and returns its name.</summary>
    public string Write(string file, int seed, int rows = 2000)
    {
        var random = new Random(seed);
        File.WriteAllLines(Path.Combine(cluster.Folder, file), Enumerable.Range(0, rows).Select(row =>
        {
            double turn = random.NextDouble();
            double z = (2 * random.NextDouble()) - 1;
            double value = (Math.Sin(6 * Math.PI * turn) * (1 - (z * z))) + z + (0.1 * random.NextDouble());
            return FormattableString.Invariant($"{360 * turn},{180 * double.AsinPi(z)},{value},{(row % 50 == 0 ? 1 : 0)}");
        }).Prepend("lon,lat,value,flag"));
        return file;
    }

    /// <summary>Runs a command against the cluster, requires the exit status, and returns what it printed.</summary>
    public Task<string> RunAsync(int status, params string[] words) => cluster.Start(
        [.. words.TakeWhile(word => word != "--"), "--server", cluster.Server, .. words.SkipWhile(word => word != "--")])
            .ExitAsync(status);

    public async Task<JsonNode> JsonAsync(params string[] words) => JsonNode.Parse(await RunAsync(0, [.. words, "--json"]));

    public Task<JsonNode> GetAsync(string route) => SendAsync(HttpMethod.Get, route);

    public Task<byte[]> BytesAsync(string route) => Http.GetByteArrayAsync($"api/v1/{route}", Cancellation);

    /// <summary>Requires success, or else the given status.</summary>
    public async Task<JsonNode> SendAsync(HttpMethod method, string route, object body = null, HttpStatusCode? status = null)
    {
        using var request = new HttpRequestMessage(method, $"api/v1/{route}");
        request.Content = body is null ? null : body as HttpContent ?? JsonContent.Create(body);
        using HttpResponseMessage answer = await Http.SendAsync(request, Cancellation);
        string text = await answer.Content.ReadAsStringAsync(Cancellation);
        Assert.True(status is null ? answer.IsSuccessStatusCode : answer.StatusCode == status, $"{answer.StatusCode}: {text}");
        return JsonNode.Parse(text);
    }

    /// <summary>Adds a file of the folder through the API, and returns the id of its batch.</summary>
    public async Task<string> AddAsync(string dataset, string file, DateTimeOffset? date = null, params string[] options)
    {
        string query = string.Concat(options.Select(option => $"&option={Uri.EscapeDataString(option)}"));
        JsonNode upload = await SendAsync(
            HttpMethod.Post, $"uploads?file={Uri.EscapeDataString(file)}{query}", new ByteArrayContent(cluster.Read(file)));
        string id = (string)upload["batch"]["id"];
        await SendAsync(
            HttpMethod.Post, $"datasets/{Uri.EscapeDataString(dataset)}/batches", new { uploads = new[] { id }, date });
        return id;
    }

    /// <summary>Adds a schedule that fits the data set of its own name.</summary>
    public Task ScheduleAsync(string name, string[] options, string cron = Seldom, int keep = 30, int? days = null) => SendAsync(
        HttpMethod.Post, "schedules",
        new { name, cron, arguments = (string[])["fit", $"dataset:{name}", .. options], keep, window_days = days });

    /// <summary>Asks for a run, and returns it once it has ended.</summary>
    public async Task<JsonNode> RefitAsync(string name) =>
        await EndOfAsync(await SendAsync(HttpMethod.Post, $"schedules/{Uri.EscapeDataString(name)}/runs"));

    public Task<JsonNode> EndOfAsync(JsonNode run) => UntilAsync(
        $"schedules/{Uri.EscapeDataString((string)run["schedule"])}/runs/{run["id"]}?wait=true",
        now => now["finished_at"] is not null);

    public async Task<JsonNode> UntilAsync(string route, Func<JsonNode, bool> condition)
    {
        JsonNode latest = null;
        await Wait.UntilAsync(async () => condition(latest = await GetAsync(route)), () => $"{route}, which is {latest}");
        return latest;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await cluster.DisposeAsync();
    }
}

/// <summary>One site with one worker. Tests share it by giving their data sets and schedules names of their own.</summary>
public sealed class SharedSite : IAsyncDisposable
{
    private readonly Lazy<Task<Site>> _site = new(async () => new Site(await ProcessCluster.StartAsync(workers: 1)));

    internal Task<Site> GetAsync()
    {
        TestDatabase.SkipWithoutServer();
        return _site.Value;
    }

    public async ValueTask DisposeAsync()
    {
        if (_site.IsValueCreated)
            await (await _site.Value).DisposeAsync();
    }
}

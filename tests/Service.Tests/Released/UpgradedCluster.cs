using System.IO.Compression;
using System.Text.RegularExpressions;
using Starfit.Cli.Tests.Released;

namespace Starfit.Service.Tests.Released;

/// <summary>
/// Today's coordinator and worker on the database that the release left, which record.py made. They are reached from outside
/// alone, so that these tests hold however the source is arranged.
/// </summary>
public sealed class UpgradedCluster : IAsyncLifetime
{
    /// <summary>29 February, so that only the test starts runs.</summary>
    public const string Seldom = "0 2 29 2 *";

    private static readonly Recording Jobs = new("Fixtures/jobs.txt");

    private readonly List<StarfitProcess> _nodes = [];
    private readonly string _folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false })
    {
        DefaultRequestHeaders = { Authorization = new("Bearer", InProcessCluster.Token) },
    };

    /// <summary>The lines that the nodes have logged so far.</summary>
    public IEnumerable<string> Log =>
        _nodes.SelectMany(node => node.Errors.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries));

    internal TestDatabase Database { get; private set; }

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static string IdOf(string job) => Jobs[job][0];

    public async ValueTask InitializeAsync()
    {
        Assert.True(TestDatabase.Server is not null, "Needs PostgreSQL: run scripts/test.");
        Recording.CopyFixtures("Fixtures", _folder);
        Database = await TestDatabase.CreateAsync();
        await RestoreAsync();

        StarfitProcess coordinator = StartNode("coordinator", "--listen", "http://127.0.0.1:0", "--cluster", "127.0.0.1:0");
        Match ready = await coordinator.Errors.WaitForAsync(@"ready at (\S+) for workers with \S+ ([\d.:]+)");
        Http.BaseAddress = new Uri(new Uri(ready.Groups[1].Value), "api/v1/");
        StartNode("worker", "--join", ready.Groups[2].Value, "--threads", "1", "--name", "worker-1");
        await coordinator.Errors.WaitForAsync("worker-1 has joined");
    }

    public string PathOf(string file) => Path.Join(_folder, file);

    /// <summary>Runs a command on this machine, requires success, and returns what it printed.</summary>
    public Task<string> RunLocallyAsync(string command) => ExecuteAsync(command.Split(' '));

    /// <summary>The same against the cluster. The word {cron} stands for <see cref="Seldom"/>.</summary>
    public Task<string> RunAsync(string command, params string[] options)
    {
        string[] words = [.. command.Split(' ').Select(word => word == "{cron}" ? Seldom : word)];
        int end = words.TakeWhile(word => word != "--").Count();
        string server = Http.BaseAddress.GetLeftPart(UriPartial.Authority);
        return ExecuteAsync([.. words[..end], "--server", server, .. options, .. words[end..]]);
    }

    public async Task<JsonNode> GetAsync(string route) => await ReadAsync(await Http.GetAsync(route, Cancellation));

    public async Task<JsonNode> PostAsync(string route, HttpContent body = null) =>
        await ReadAsync(await Http.PostAsync(route, body, Cancellation));

    public async Task<JsonNode> UntilAsync(string route, Func<JsonNode, bool> condition)
    {
        JsonNode latest = null;
        await Wait.UntilAsync(async () => condition(latest = await GetAsync(route)), () => $"{route}, which is {latest}");
        return latest;
    }

    /// <summary>Waits for a job, requires success, and returns its report.</summary>
    public async Task<JsonNode> ReportOfAsync(string id)
    {
        JsonNode job = await UntilAsync($"jobs/{id}?wait=30", now => now["finished_at"] is not null);
        Assert.True((string)job["state"] == "succeeded", job.ToString());
        return job["report"];
    }

    /// <summary>Asks for a run of a schedule, and requires that it succeeds.</summary>
    public async Task RefitAsync(string schedule)
    {
        JsonNode asked = await PostAsync($"schedules/{schedule}/runs");
        string route = $"schedules/{schedule}/runs/{asked["id"]}?wait=true";
        JsonNode run = await UntilAsync(route, now => now["finished_at"] is not null);
        Assert.True((string)run["state"] == "succeeded", run.ToString());
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        foreach (StarfitProcess node in _nodes)
            node.Dispose();
        Directory.Delete(_folder, recursive: true);
        if (Database is not null)
            await Database.DisposeAsync();
    }

    private static async Task<JsonNode> ReadAsync(HttpResponseMessage answer)
    {
        using (answer)
        {
            string text = await answer.Content.ReadAsStringAsync(Cancellation);
            Assert.True(answer.IsSuccessStatusCode, $"{answer.RequestMessage.RequestUri} gave {answer.StatusCode}: {text}");
            return JsonNode.Parse(text);
        }
    }

    private async Task RestoreAsync()
    {
        // As if the upgrade followed at once: the time for a retry is not up, and only one schedule has missed its time.
        const string NoTimeHasPassed = """
            UPDATE starfit.jobs SET retry_until = now() + interval '1 day' WHERE retry_until IS NOT NULL;
            UPDATE starfit_hangfire.hash SET value = to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"0Z"')
            WHERE field = 'CreatedAt' AND key <> 'recurring-job:refit overdue'
            """;
        using var dump = new StreamReader(new GZipStream(File.OpenRead(PathOf("schema-6.sql.gz")), CompressionMode.Decompress));
        await Database.ScalarAsync<object>(await dump.ReadToEndAsync(Cancellation) + NoTimeHasPassed);
    }

    private StarfitProcess StartNode(params string[] words)
    {
        _nodes.Add(new StarfitProcess(_folder, [.. words, "--db", Database.Connection, "--log-format", "json"]));
        return _nodes[^1];
    }

    private async Task<string> ExecuteAsync(string[] words)
    {
        using var process = new StarfitProcess(_folder, words);
        return await process.ExitAsync(0);
    }
}

[CollectionDefinition]
public sealed class AfterUpgrade : ICollectionFixture<UpgradedCluster>;

using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Starfit.Numerics;

namespace Starfit.Benchmarks.Cluster;

/// <summary>What a cluster has used since it started. The times are processor seconds.</summary>
internal readonly record struct Usage(double Coordinator, double Workers, double Database, double BytesRead, double BytesWritten)
{
    public static Usage operator -(Usage a, Usage b) => new(
        a.Coordinator - b.Coordinator, a.Workers - b.Workers, a.Database - b.Database,
        a.BytesRead - b.BytesRead, a.BytesWritten - b.BytesWritten);
}

/// <summary>
/// A coordinator and two workers of one thread, on the PostgreSQL server of this machine that STARFIT_DB names.
/// </summary>
internal sealed class LocalCluster(string starfit, int postmaster) : IDisposable
{
    public const int Workers = 2;

    private const double TicksPerSecond = 100;

    /// <summary>Workers tell their counts once a second.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2.5);

    private readonly List<Process> _nodes = [];
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public string Server { get; private set; } = "";

    public void Start()
    {
        Match ready =
            StartNode(@"ready at (\S+) .* --join (\S+)", "coordinator --listen http://127.0.0.1:0 --cluster 127.0.0.1:0");
        Server = ready.Groups[1].Value;
        long memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 3;
        for (int worker = 0; worker < Workers; worker++)
            StartNode("is ready", $"worker --join {ready.Groups[2].Value} --threads 1 --memory {memory}");
    }

    /// <summary>Waits for a job without costing the coordinator much, and returns it.</summary>
    public JsonNode Await(string id)
    {
        JsonNode job;
        do
            job = Get($"jobs/{id}?wait=60");
        while (job["finished_at"] is null);
        return job["report"] is null ? throw new ComputationException($"The job did not succeed: {job["error"]}") : job;
    }

    public Usage Measure()
    {
        Thread.Sleep(Settling);
        JsonArray workers = Get("workers")["items"]!.AsArray();
        _nodes.ForEach(node => node.Refresh());
        return new Usage(
            _nodes[0].TotalProcessorTime.TotalSeconds, _nodes.Skip(1).Sum(node => node.TotalProcessorTime.TotalSeconds),
            DatabaseSeconds(), workers.Sum(w => (double)w!["bytes_read"]!), workers.Sum(w => (double)w!["bytes_written"]!));
    }

    public void Dispose()
    {
        foreach (Process node in _nodes)
        {
            node.Kill();
            node.Dispose();
        }

        _http.Dispose();
    }

    /// <summary>The fields of a process's line in /proc, from its state on; none where it has just ended.</summary>
    private static string[] Stat(string folder)
    {
        try
        {
            return File.ReadAllText(Path.Join(folder, "stat")).Split(") ")[^1].Split(' ');
        }
        catch (IOException)
        {
            return [];
        }
    }

    /// <summary>The server's first process, its living children and those that it has buried.</summary>
    private double DatabaseSeconds() => Directory.GetDirectories("/proc")
        .Where(folder => char.IsAsciiDigit(folder[^1]))
        .Select(folder => (Id: Path.GetFileName(folder), Fields: Stat(folder)))
        .Where(process => process.Id == $"{postmaster}" || process.Fields.ElementAtOrDefault(1) == $"{postmaster}")
        .Sum(process => process.Fields[11..15].Sum(long.Parse)) / TicksPerSecond;

    private JsonNode Get(string route) =>
        JsonNode.Parse(_http.GetStringAsync($"{Server}/api/v1/{route}").GetAwaiter().GetResult())!;

    private Match StartNode(string sign, string arguments)
    {
        var start = new ProcessStartInfo(starfit, arguments.Split(' ')) { RedirectStandardError = true };
        start.Environment.Remove("STARFIT_TOKEN");
        _nodes.Add(Process.Start(start)!);
        string last = "";
        while (_nodes[^1].StandardError.ReadLine() is { } line)
        {
            if (Regex.Match(last = line, sign) is not { Success: true } match)
                continue;
            _ = _nodes[^1].StandardError.ReadToEndAsync();
            return match;
        }

        throw new ComputationException($"A node did not start: {last}");
    }
}

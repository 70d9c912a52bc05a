using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Cluster;

/// <summary>What a cluster has used since it started. The times are processor seconds.</summary>
internal readonly record struct Usage(double Coordinator, double Workers, double Database, double BytesRead, double BytesWritten)
{
    public static Usage operator -(Usage a, Usage b) => new(
        a.Coordinator - b.Coordinator, a.Workers - b.Workers, a.Database - b.Database,
        a.BytesRead - b.BytesRead, a.BytesWritten - b.BytesWritten);
}

/// <summary>PostgreSQL, a coordinator and two workers of one thread, all on this machine.</summary>
internal sealed class LocalCluster : IDisposable
{
    public const int Workers = 2;

    /// <summary>Workers tell their counts once a second.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2.5);

    private readonly PostgresServer _database = new();
    private readonly List<Process> _nodes = [];
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    private LocalCluster()
    {
    }

    public string Server { get; private set; } = "";

    public static LocalCluster Start(string starfit, long? workerBytes = null)
    {
        var cluster = new LocalCluster();
        try
        {
            const string Coordinator = "coordinator --listen http://127.0.0.1:0 --cluster 127.0.0.1:0";
            Match ready = cluster.StartNode(starfit, Coordinator, @"ready at (\S+) .* --join (\S+)");
            cluster.Server = ready.Groups[1].Value;
            long memory = workerBytes ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 3;
            for (int worker = 0; worker < Workers; worker++)
                cluster.StartNode(starfit, $"worker --join {ready.Groups[2].Value} --threads 1 --memory {memory}", "is ready");
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>The peak of resident memory of the coordinator, and then of each worker.</summary>
    public long[] Peaks()
    {
        _nodes.ForEach(node => node.Refresh());
        return [.. _nodes.Select(node => node.PeakWorkingSet64)];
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

    /// <summary>How long the newest job waited for its inputs.</summary>
    public TimeSpan LastUpload()
    {
        JsonNode job = Get("jobs?limit=1")["items"]![0]!;
        return (DateTime)job["started_at"]! - (DateTime)job["created_at"]!;
    }

    public Usage Measure()
    {
        Thread.Sleep(Settling);
        JsonArray workers = Get("workers")["items"]!.AsArray();
        _nodes.ForEach(node => node.Refresh());
        return new Usage(
            _nodes[0].TotalProcessorTime.TotalSeconds, _nodes.Skip(1).Sum(node => node.TotalProcessorTime.TotalSeconds),
            _database.ProcessorSeconds(),
            workers.Sum(w => (double)w!["bytes_read"]!), workers.Sum(w => (double)w!["bytes_written"]!));
    }

    public void Dispose()
    {
        foreach (Process node in _nodes)
        {
            node.Kill();
            node.Dispose();
        }

        _http.Dispose();
        _database.Dispose();
    }

    private JsonNode Get(string route) =>
        JsonNode.Parse(_http.GetStringAsync($"{Server}/api/v1/{route}").GetAwaiter().GetResult())!;

    private Match StartNode(string starfit, string arguments, string sign)
    {
        var start = new ProcessStartInfo(starfit, arguments.Split(' ')) { RedirectStandardError = true };
        start.Environment.Remove("STARFIT_TOKEN");
        start.Environment["STARFIT_DB"] = _database.Connection;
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

using System.Globalization;
using System.Text;
using Starfit.Storage;
using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Services;

/// <summary>A coordinator's metrics in Prometheus's text format. Without the database it still gives those that it has.</summary>
internal sealed class Metrics
{
    private readonly StringBuilder _text = new();

    public static async Task<string> ReadAsync(CoordinatorServices services, CancellationToken cancellation)
    {
        var metrics = new Metrics();
        metrics.Add("starfit_leader", "1 where this coordinator leads.", services.Workers.Own is null ? 0 : 1);
        metrics.Add(
            "starfit_database_up", "1 where the database answers.", await metrics.AddClusterAsync(services, cancellation));

        Counters counted = services.Counters;
        metrics.Add("starfit_attempts_total", "Attempts at units that workers have reported.", "outcome", counted.Attempts.Sums);
        metrics.Add("starfit_unit_seconds_total", "Their time on compute threads.", "outcome", counted.UnitSeconds.Sums);
        metrics.Add("starfit_worker_events_total", "Workers that joined, left or were lost.", "event", counted.WorkerEvents.Sums);
        metrics.Add("starfit_http_requests_total", "Requests that were answered.", "status", counted.Requests.Sums);
        metrics.Add(
            "process_cpu_seconds_total", "The coordinator's processor time.", Environment.CpuUsage.TotalTime.TotalSeconds);
        metrics.Add("process_resident_memory_bytes", "The coordinator's resident memory.", Environment.WorkingSet);
        return metrics._text.ToString();
    }

    private async Task<int> AddClusterAsync(CoordinatorServices services, CancellationToken cancellation)
    {
        try
        {
            await services.Database.PingAsync(cancellation);
            IReadOnlyDictionary<string, long> jobs = await services.Database.Jobs.CountByStateAsync(cancellation);
            var counts = JobStatus.States.Select(state => (state, (double)jobs.GetValueOrDefault(state)));
            Add("starfit_jobs", "Jobs in the database.", "state", counts);
            AddWorkers([.. (await services.Workers.ListAsync(cancellation)).DistinctBy(worker => worker.Name)]);
            return 1;
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            return 0;
        }
    }

    private void AddWorkers(WorkerSummary[] workers)
    {
        Add("starfit_workers", "Workers in the cluster.", workers.Length);
        Each("threads", "Units that it computes at once.", worker => worker.Threads);
        Each("units_running", "Threads that have a unit.", worker => worker.UnitsRunning);
        Each("load", "Cores that it has lately kept busy.", worker => worker.Load);
        Each("memory_bytes", "Its resident memory.", worker => worker.MemoryBytes);
        Each("memory_budget_bytes", "The most that it may take.", worker => worker.MemoryBudgetBytes);
        Each("read_bytes_total", "Blocks that it has fetched from the database.", worker => worker.BytesRead);
        Each("written_bytes_total", "Blocks that it has stored there.", worker => worker.BytesWritten);

        void Each(string name, string help, Func<WorkerSummary, double> value) =>
            Add($"starfit_worker_{name}", help, "worker", workers.Select(worker => (worker.Name, value(worker))));
    }

    private void Add(string name, string help, double value) =>
        Begin(name, help).Append(CultureInfo.InvariantCulture, $"{name} {value}\n");

    private void Add(string name, string help, string label, IEnumerable<(string Label, double Value)> samples)
    {
        Begin(name, help);
        foreach ((string text, double value) in samples)
        {
            string escaped = text.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("\n", @"\n");
            _text.Append(CultureInfo.InvariantCulture, $"{name}{{{label}=\"{escaped}\"}} {value}\n");
        }
    }

    private StringBuilder Begin(string name, string help)
    {
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        return _text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
    }
}

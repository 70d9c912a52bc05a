using Prometheus;
using Starfit.Storage;
using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Services;

/// <summary>The metrics of one coordinator, in a registry of its own.</summary>
internal sealed class CoordinatorMetrics
{
    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();

    public CoordinatorMetrics()
    {
        MetricFactory metrics = Metrics.WithCustomRegistry(_registry);
        Attempts = metrics.CreateCounter("starfit_attempts_total", "Attempts at units that workers have reported.", "outcome");
        UnitSeconds = metrics.CreateCounter("starfit_unit_seconds_total", "Their time on compute threads.", "outcome");
        WorkerEvents = metrics.CreateCounter("starfit_worker_events_total", "Workers that joined, left or were lost.", "event");
        Requests = metrics.CreateCounter("starfit_http_requests_total", "Requests that were answered.", "status");
    }

    public Counter Attempts { get; }

    public Counter UnitSeconds { get; }

    public Counter WorkerEvents { get; }

    public Counter Requests { get; }

    /// <summary>Writes Prometheus's text format. Without the database it still gives the metrics that it has.</summary>
    public async Task WriteAsync(Database database, WorkerRoster workers, Stream target, CancellationToken cancellation)
    {
        // The present state gets a new registry each time, so that no series outlasts its worker.
        CollectorRegistry present = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(present);
        metrics.CreateGauge("starfit_leader", "1 where this coordinator leads.").Set(workers.Own is null ? 0 : 1);
        metrics.CreateGauge("process_resident_memory_bytes", "The coordinator's resident memory.").Set(Environment.WorkingSet);
        metrics.CreateCounter("process_cpu_seconds_total", "The coordinator's processor time.")
            .IncTo(Environment.CpuUsage.TotalTime.TotalSeconds);
        Gauge databaseIsUp = metrics.CreateGauge("starfit_database_up", "1 where the database answers.");
        try
        {
            await database.PingAsync(cancellation);
            IReadOnlyDictionary<string, long> counts = await database.Jobs.CountByStateAsync(cancellation);
            Gauge jobs = metrics.CreateGauge("starfit_jobs", "Jobs in the database.", "state");
            foreach (string state in JobStatus.States)
                jobs.WithLabels(state).Set(counts.GetValueOrDefault(state));
            AddWorkers(metrics, [.. (await workers.ListAsync(cancellation)).DistinctBy(worker => worker.Name)]);
            databaseIsUp.Set(1);
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            databaseIsUp.Set(0);
        }

        await present.CollectAndExportAsTextAsync(target, cancellation);
        await _registry.CollectAndExportAsTextAsync(target, cancellation);
    }

    private static void AddWorkers(MetricFactory metrics, List<WorkerSummary> workers)
    {
        metrics.CreateGauge("starfit_workers", "Workers in the cluster.").Set(workers.Count);
        AddGauge("threads", "Units that it computes at once.", worker => worker.Threads);
        AddGauge("units_running", "Threads that have a unit.", worker => worker.UnitsRunning);
        AddGauge("load", "Cores that it has lately kept busy.", worker => worker.Load);
        AddGauge("memory_bytes", "Its resident memory.", worker => worker.MemoryBytes);
        AddGauge("memory_budget_bytes", "The most that it may take.", worker => worker.MemoryBudgetBytes);
        AddCounter("read_bytes_total", "Blocks that it has fetched from the database.", worker => worker.BytesRead);
        AddCounter("written_bytes_total", "Blocks that it has stored there.", worker => worker.BytesWritten);

        void AddGauge(string name, string help, Func<WorkerSummary, double> value)
        {
            Gauge gauge = metrics.CreateGauge($"starfit_worker_{name}", help, "worker");
            workers.ForEach(worker => gauge.WithLabels(worker.Name).Set(value(worker)));
        }

        void AddCounter(string name, string help, Func<WorkerSummary, double> value)
        {
            Counter counter = metrics.CreateCounter($"starfit_worker_{name}", help, "worker");
            workers.ForEach(worker => counter.WithLabels(worker.Name).IncTo(value(worker)));
        }
    }
}

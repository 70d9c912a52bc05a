using Starfit.Coordinator.Datasets;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Storage.Datasets;
using Starfit.Storage.Schedules;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Schedules;

/// <summary>Chooses the batches of one run, and submits its job.</summary>
internal sealed class RefitStart(CoordinatorServices services, ScheduleRun run, CancellationToken cancellation)
{
    private readonly Database _database = services.Database;
    private readonly JobService _jobs = new(services);

    public Guid? Job { get; private set; } = run.Job;

    /// <summary>Returns null once the job is queued, or else why there is nothing to do.</summary>
    public async Task<string?> RunAsync()
    {
        Schedule schedule = await _database.Schedules.FindAsync(run.Schedule, cancellation)
            ?? throw new InputException("The schedule has been removed.");
        var order = new FitOrder(schedule.Inputs, schedule.Reading, schedule.Request);
        Dictionary<string, IReadOnlyList<Batch>> chosen = [];
        foreach (string name in order.Datasets().Distinct())
            chosen[name] = await InWindowAsync(name, schedule.WindowDays);
        BatchOrigin[] origins = [.. order.Datasets().SelectMany(name => chosen[name].Select(batch => new BatchOrigin(
            name, batch.Id, batch.File, batch.Sha256, batch.Options, batch.Summary.RowsRead, batch.Rows, batch.Summary.Blocks)))];

        StoredCheckpoint? kept = await _database.Models.CheckpointAsync(schedule.Name, cancellation);
        IReadOnlyList<BatchOrigin> before = kept?.Provenance.Batches ?? [];
        bool onlyGrew = before.Select(batch => batch.Id).SequenceEqual(origins.Take(before.Count).Select(batch => batch.Id));
        if (Job is null && onlyGrew && before.Count == origins.Length
            && await _database.Models.FindAsync(schedule.Name, null, cancellation) is { } model)
        {
            return $"The data are unchanged since version {model.Version}.";
        }

        Guid job = Job ??= await _jobs.CreateAsync(null, cancellation);
        var provenance = new Provenance(ClusterNode.Version, schedule.Arguments!, schedule.WindowDays, origins);
        await _database.Schedules.AssignAsync(run.Id, job, provenance, cancellation);
        long memory = await services.WorkerMemoryAsync(cancellation);
        using var inputs = new JobInputs(_database, job, chosen, memory, cancellation);
        JobSpec spec = await services.Compute.RunAsync(
            () => inputs.Plan(order, () => Borrow(inputs, kept, onlyGrew ? before : [])), cancellation);
        await _jobs.StartAsync(job, spec, cancellation);
        return null;
    }

    /// <summary>Another version of the product may lay its blocks out, or choose its meshes, in another way.</summary>
    private static RefitCheckpoint? Borrow(JobInputs inputs, StoredCheckpoint? kept, IReadOnlyList<BatchOrigin> held) =>
        kept is { Format: RefitCheckpoint.Format } && kept.Provenance.Product == ClusterNode.Version
            ? new RefitCheckpoint(
                kept.Parts.ToDictionary(part => part.Key, part => inputs.Borrow(kept.Job, part.Value)),
                held.Sum(batch => batch.Blocks), held.Sum(batch => batch.RowsRead))
            : null;

    private async Task<IReadOnlyList<Batch>> InWindowAsync(string name, int? days)
    {
        IReadOnlyList<Batch> all = await JobInputs.BatchesAsync(_database, name, cancellation);
        Batch[] recent = [.. all.Where(batch => days is null || batch.Date > run.CreatedAt.AddDays(-days.Value))];
        return recent.Length > 0
            ? recent
            : throw new InputException(
                $"The data set '{name}' has no batch of the last {days} days. Add one, or widen `window`.");
    }
}

using Akka.Actor;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Supervision;

/// <summary>
/// Plan to supervisor: run these units, given as index and affinity, and then complete <paramref name="Over"/>.
/// </summary>
internal sealed record StageOpened(Guid Job, string Stage, IReadOnlyDictionary<int, int?> Units, TaskCompletionSource Over);

/// <summary>
/// One run of a job's plan from its start. Stages that the database shows as finished return at once, so a run after a
/// restart or an outage goes on where the last one stopped.
/// </summary>
internal sealed class PlanRun(Guid job, CoordinatorServices services, IActorRef supervisor, CancellationToken cancellation)
    : IPlanContext
{
    private readonly Database _database = services.Database;
    private readonly List<string> _released = [];
    private int _stages;

    /// <summary>Ends the job in the database, unless the run is cancelled or the database is away, which both throw.</summary>
    public async Task RunAsync()
    {
        if (await _database.Jobs.BeginAsync(job, ClusterNode.Version, cancellation) is not { } spec)
            return;
        services.Log.Info("job_running", "Job {job} is running.", job);
        try
        {
            JobResult result = await PlanThread.RunAsync(services.Codec.ReadJob(spec), this);
            if (await _database.Jobs.SucceedAsync(job, result, cancellation))
                services.Log.Info("job_succeeded", "Job {job} has succeeded.", job);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested && !Database.IsOutage(error))
        {
            var failure = JobFailure.From(error);
            if (await _database.Jobs.FailAsync(job, failure, cancellation))
                services.Log.Warn("job_failed", "Job {job} has failed: {cause}", job, failure.Message);
        }

        services.Signals.Ended();
    }

    /// <summary>Blocks, so that the plan stays on its own thread and its work never holds up the thread pool.</summary>
    Task IPlanContext.RunAsync(Stage stage)
    {
        if (stage.Units.Count > services.Limits.StageUnits)
            throw new InputException($"A stage has {stage.Units.Count} units, and {services.Limits.StageUnits} is the limit.");
        RunStageAsync(stage, [.. stage.Units.Select(services.Codec.Write)]).GetAwaiter().GetResult();
        return Task.CompletedTask;
    }

    byte[] IBlockSource.Read(BlockId id) => _database.Blocks.Of(job).Read(id);

    /// <summary>So that no worker waits for it, the blocks go while the next stage runs, or with the job's end.</summary>
    void IPlanContext.Release(string stage)
    {
        _released.Add(stage);
        supervisor.Tell(new StageReleased(job, stage));
    }

    private async Task RunStageAsync(Stage stage, string[] units)
    {
        IReadOnlyList<int> unfinished = await _database.Units.OpenStageAsync(
            job, _stages++, stage.Name, stage.Title, units, cancellation)
            ?? throw new InvalidOperationException($"Stage '{stage.Name}' differs from the one on record. Submit the job again.");
        if (unfinished.Count == 0)
            return;

        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        supervisor.Tell(
            new StageOpened(job, stage.Name, unfinished.ToDictionary(unit => unit, unit => stage.Units[unit].Affinity()), over));
        if (_released.Count > 0)
            await _database.Blocks.ReleaseAsync(job, [.. _released], cancellation);
        _released.Clear();
        await over.Task.WaitAsync(cancellation);
    }
}

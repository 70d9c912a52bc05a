using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Datasets;
using Starfit.Coordinator.Services;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Storage;
using Starfit.Storage.Jobs;
using Starfit.Storage.Schedules;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Schedules;

/// <summary>
/// While this coordinator leads, takes each run from its request to its model. Every step goes by the database and can be
/// repeated, so a run goes on after a restart wherever it was.
/// </summary>
internal sealed class Refitter(CoordinatorServices services, Scheduler scheduler)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaintenanceInterval = TimeSpan.FromMinutes(1);

    private readonly Database _database = services.Database;
    private Stopwatch? _sinceMaintenance;

    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            Task anEnd = services.Signals.NextEnd;
            Task aRequest = services.RunsAsked.Next;
            if (services.Workers.Own is not null)
                await TryAsync(() => PassAsync(stop), stop);
            await Task.WhenAny(anEnd, aRequest, Task.Delay(PollInterval, stop));
        }
    }

    private async Task TryAsync(Func<Task> step, CancellationToken stop)
    {
        try
        {
            await step();
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested && !Database.IsOutage(error))
                services.Log.Warn("refits_delayed", "A step of the schedules failed, and will be tried again: {error}", error);
        }
    }

    private async Task PassAsync(CancellationToken stop)
    {
        foreach (ScheduleRun run in await _database.Schedules.AdvanceAsync(stop))
            await TryAsync(() => StepAsync(run, stop), stop);
        if (_sinceMaintenance?.Elapsed < MaintenanceInterval)
            return;
        await scheduler.SetAsync(stop);
        _sinceMaintenance = Stopwatch.StartNew();
        await CollectGarbageAsync(stop);
    }

    private async Task CollectGarbageAsync(CancellationToken stop)
    {
        await _database.Batches.CollectGarbageAsync(stop);
        await _database.Models.CollectGarbageAsync(stop);
    }

    private async Task StepAsync(ScheduleRun run, CancellationToken stop)
    {
        JobStatus? job = run.Job is { } id ? await _database.Jobs.FindAsync(id, stop) : null;
        if (job is null or { Kind: null, FinishedAt: null })
            await StartAsync(run, stop);
        else if (job.State == "succeeded")
            await PublishAsync(run, job, stop);
        else if (job.FinishedAt is not null)
            await EndAsync(run, job.State, job.Error?.Message ?? "Its job was cancelled.", stop);
    }

    private async Task StartAsync(ScheduleRun run, CancellationToken stop)
    {
        var start = new RefitStart(services, run, stop);
        try
        {
            if (await start.RunAsync() is { } idle)
                await EndAsync(run, "skipped", idle, stop);
        }
        catch (Exception error) when (!stop.IsCancellationRequested && !Database.IsOutage(error))
        {
            JobFailure failure = error is RefusalException ? new(JobFailure.Input, error.Message) : JobFailure.From(error);
            if (start.Job is { } job)
                await _database.Jobs.FailAsync(job, failure, stop);
            await EndAsync(run with { Job = start.Job }, "failed", failure.Message, stop);
        }
    }

    private async Task PublishAsync(ScheduleRun run, JobStatus job, CancellationToken stop)
    {
        // Only an incremental fit reads less than all, and says so itself.
        JsonObject report = job.Report!;
        InputSummary? data = await _database.Jobs.InputSummaryAsync(job.Id, stop);
        report["rows_read"] ??= data?.RowsRead;
        report["rows_dropped"] = JsonSerializer.SerializeToNode(data?.RowsDropped);
        report["seconds"] = Math.Round((job.FinishedAt!.Value - job.CreatedAt).TotalSeconds, 3);
        if (await _database.Models.PublishAsync(run, job, report, stop) is > 0 and int version)
            services.Log.Info("model_published", "The model '{schedule}' has version {version}.", run.Schedule, version);
        Ended();
        await CollectGarbageAsync(stop);
    }

    /// <summary>The alert comes first: after a crash between the two it is sent twice, but never lost.</summary>
    private async Task EndAsync(ScheduleRun run, string state, string reason, CancellationToken stop)
    {
        if (state == "failed")
        {
            string cause = RequestWords.Spell(reason);
            string text = $"The refit of '{run.Schedule}' has failed: {cause}";
            int? good = (await _database.Models.FindAsync(run.Schedule, null, stop))?.Version;
            scheduler.Alert(new RefitAlert("refit_failed", text, run.Schedule, run.Id, run.Job, cause, good));
            services.Log.Warn("refit_failed", "The refit of '{schedule}' has failed: {cause}", run.Schedule, reason);
        }
        else
        {
            services.Log.Info($"refit_{state}", "The refit of '{schedule}' is {state}: {cause}", run.Schedule, state, reason);
        }

        await _database.Schedules.EndAsync(run.Id, state, reason, stop);
        Ended();
    }

    /// <summary>Another run may wait for this one.</summary>
    private void Ended()
    {
        services.RunsEnded.Pulse();
        services.RunsAsked.Pulse();
    }
}

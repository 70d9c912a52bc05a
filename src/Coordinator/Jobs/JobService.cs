using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;
using Starfit.Storage.Jobs;
using Starfit.Worker.Cluster;
using Starfit.Worker.Units;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Jobs;

/// <summary>
/// What can be done to a job, by a route or from within the coordinator, leading or not. Each step can be repeated without harm,
/// and is refused with a <see cref="RefusalException"/>.
/// </summary>
internal sealed class JobService(CoordinatorServices services)
{
    private readonly JobStore _jobs = services.Database.Jobs;

    /// <summary>Creates a job that waits for its inputs, unless one was created with this key before.</summary>
    public async Task<Guid> CreateAsync(string? key, CancellationToken cancellation)
    {
        int most = services.Limits.UnfinishedJobs;
        return await _jobs.CountUnfinishedAsync(cancellation) < most
            ? await _jobs.CreateAsync(key, cancellation)
            : throw new RefusalException(Status429TooManyRequests, $"{most} jobs are unfinished. Wait for some, or cancel them.");
    }

    /// <summary>Queues the job, unless there are workers and none has the memory for it.</summary>
    public async Task<JobStatus> StartAsync(Guid id, JobSpec spec, CancellationToken cancellation)
    {
        long memory = MemoryCeiling.BudgetFor(spec.UnitMemory());
        if (WorkerRoster.LargestBudget(await services.Workers.ListAsync(cancellation)) is long largest && largest < memory
            && (await FindAsync(id, cancellation)).Kind is null)
        {
            throw new RefusalException(
                Status422UnprocessableEntity,
                $"The job needs a worker with about {ByteSize.Format(memory)} of memory, and the largest has "
                + $"{ByteSize.Format(largest)}. Start one with more `memory`, or ask for less: a coarser mesh, and no `global`.");
        }

        string kind = (spec is DetachedJob detached ? detached.Job : spec).GetType().Name;
        bool accepted = await _jobs.SubmitAsync(
            id, kind, services.Codec.Write(spec), memory, (spec as IDescribesInputs)?.DescribeInputs(), cancellation);
        services.Signals.ChangedQueue();
        JobStatus job = await FindAsync(id, cancellation);
        return accepted
            ? job
            : throw new RefusalException(Status409Conflict, $"Job {id} has been cancelled, or started with another spec.");
    }

    /// <summary>A job that has ended stays as it is, which the answer shows.</summary>
    public async Task<JobStatus> CancelAsync(Guid id, CancellationToken cancellation)
    {
        if (await _jobs.CancelAsync(id, cancellation))
        {
            services.Log.Info("job_cancelled", "Job {job} is cancelled.", id);
            services.Signals.Ended();
            services.Signals.ChangedQueue();
        }

        return await FindAsync(id, cancellation);
    }

    /// <summary>Queues a failed or cancelled job again. One that has not ended stays as it is.</summary>
    public async Task<JobStatus> RetryAsync(Guid id, CancellationToken cancellation)
    {
        bool retried = await _jobs.RetryAsync(id, cancellation);
        if (retried)
        {
            services.Log.Info("job_retried", "Job {job} is queued again.", id);
            services.Signals.ChangedQueue();
        }

        JobStatus job = await FindAsync(id, cancellation);
        return retried || job.FinishedAt is null ? job : throw new RefusalException(
            Status409Conflict,
            job.Outputs is null ? $"Job {id} no longer has its inputs. Submit it again." : $"Job {id} has already succeeded.");
    }

    /// <summary>Frees the blocks that a failed or cancelled job keeps for a retry.</summary>
    public async Task<JobStatus> DiscardAsync(Guid id, CancellationToken cancellation)
    {
        await _jobs.DiscardAsync(id, cancellation);
        JobStatus job = await FindAsync(id, cancellation);
        return job.State is "failed" or "cancelled" ? job : throw new RefusalException(
            Status409Conflict, $"Only a failed or cancelled job can be discarded, and the state of {id} is {job.State}.");
    }

    public async Task<JobStatus> FindAsync(Guid id, CancellationToken cancellation)
    {
        JobStatus job = await _jobs.FindAsync(id, cancellation)
            ?? throw new RefusalException(Status404NotFound, $"There is no job {id}. 'starfit job list' shows the jobs.");
        return (await ExplainAsync([job], cancellation))[0];
    }

    public async Task<IReadOnlyList<JobStatus>> ListAsync(
        Guid? after, string? state, int limit, CancellationToken cancellation) =>
        await ExplainAsync(await _jobs.ListAsync(after, state, limit, cancellation), cancellation);

    /// <summary>Adds what each job waits for.</summary>
    private async Task<IReadOnlyList<JobStatus>> ExplainAsync(IReadOnlyList<JobStatus> jobs, CancellationToken cancellation)
    {
        if (jobs.All(job => job.FinishedAt is not null))
            return jobs;
        long? largest = WorkerRoster.LargestBudget(await services.Workers.ListAsync(cancellation));
        return
        [
            .. jobs.Select(job => job.FinishedAt is not null ? job : job with
            {
                WaitingFor =
                    job.Kind is null ? "inputs" : largest is null ? "workers" : largest < job.MemoryBytes ? "memory" : null,
            }),
        ];
    }
}

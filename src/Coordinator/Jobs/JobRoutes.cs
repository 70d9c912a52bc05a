using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Storage.Jobs;
using static System.Net.Mime.MediaTypeNames;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Jobs;

/// <summary>The routes that create, show and steer jobs.</summary>
internal sealed class JobRoutes(CoordinatorServices services)
{
    private const string KeyHeader = "Idempotency-Key";
    private const int LongestKey = 200;
    private const int LongestWaitSeconds = 60;

    /// <summary>A job may end on another coordinator, which wakes nobody here.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        api.Serve("POST jobs", "Create a job that waits for its inputs", CreateAsync).Produces<JobStatus>(Status201Created)
            .Takes(KeyHeader, JsonSchemaType.String, "A repeat with the same key gives the same job.", ParameterLocation.Header);
        api.ServePages("GET jobs", "List the jobs, newest first", ListAsync)
            .Takes("state", JsonSchemaType.String, "Only the jobs in this state.");
        api.ServeJson("GET jobs/{id}", "Show a job", ShowAsync).Takes(
            "wait", JsonSchemaType.Number,
            $"Answer once the job has ended, or after so many seconds, up to {LongestWaitSeconds}.");
        api.Serve("GET jobs/{id}/spec", "Show a job's spec", SpecAsync).Produces<JsonObject>();
        api.ServePages("GET jobs/{id}/attempts", "List every start of a unit, oldest first", AttemptsAsync);
        api.ServeJson("POST jobs/{id}/start", "Start a job with the spec in the body", StartAsync).TakesBody();
        Steer("cancel", "Cancel a job unless it has ended", _jobs.CancelAsync);
        Steer("retry", "Queue a failed or cancelled job again, with its finished units", _jobs.RetryAsync);
        Steer("discard", "Free the blocks that a failed or cancelled job keeps for a retry", _jobs.DiscardAsync);

        void Steer(string verb, string summary, Func<Guid, CancellationToken, Task<JobStatus>> act) =>
            api.ServeJson($"POST jobs/{{id}}/{verb}", summary, http => act(http.JobId(), http.RequestAborted));
    }

    private async Task CreateAsync(HttpContext http)
    {
        string? key = http.Request.Headers[KeyHeader];
        if (key is { Length: 0 or > LongestKey })
            throw new RefusalException(Status400BadRequest, $"{KeyHeader} must have from 1 to {LongestKey} letters.");

        Guid job = await _jobs.CreateAsync(key, http.RequestAborted);
        http.Response.StatusCode = Status201Created;
        http.Response.Headers.Location = $"/api/v1/jobs/{job}";
        await http.JsonAsync(await _jobs.FindAsync(job, http.RequestAborted));
    }

    private Task<Page<JobStatus>> ListAsync(HttpContext http)
    {
        Guid? after = http.Query("after") is { } text ? Requests.JobId(text) : null;
        string? state = http.Query("state");
        if (state is not null && !JobStatus.States.Contains(state))
            throw new RefusalException(Status400BadRequest, $"state must be one of: {string.Join(", ", JobStatus.States)}.");
        return http.PageAsync(limit => _jobs.ListAsync(after, state, limit, http.RequestAborted), job => job.Id);
    }

    private async Task<JobStatus> ShowAsync(HttpContext http)
    {
        var wait = TimeSpan.FromSeconds(http.Query<double>("wait", 0, LongestWaitSeconds) ?? 0);
        var waited = Stopwatch.StartNew();
        while (true)
        {
            Task anEnd = services.Signals.NextEnd;
            JobStatus job = await _jobs.FindAsync(http.JobId(), http.RequestAborted);
            TimeSpan left = wait - waited.Elapsed;
            if (job.FinishedAt is not null || left <= TimeSpan.Zero)
                return job;

            Task poll = Task.Delay(left < PollInterval ? left : PollInterval, http.RequestAborted);
            if (await Task.WhenAny(anEnd, poll) == poll && left < PollInterval)
                wait = TimeSpan.Zero;
        }
    }

    private async Task SpecAsync(HttpContext http)
    {
        string spec = await services.Database.Jobs.SpecAsync(http.JobId(), http.RequestAborted)
            ?? throw new RefusalException(Status404NotFound, $"No job {http.JobId()} has been started.");
        http.Response.ContentType = Application.Json;
        await http.Response.WriteAsync(spec, http.RequestAborted);
    }

    private async Task<Page<AttemptRecord>> AttemptsAsync(HttpContext http)
    {
        JobStatus job = await _jobs.FindAsync(http.JobId(), http.RequestAborted);
        long after = http.Query("after", 0, long.MaxValue) ?? 0;
        return await http.PageAsync(
            limit => services.Database.Attempts.ListAsync(job.Id, after, limit, http.RequestAborted), attempt => attempt.Id);
    }

    private async Task<JobStatus> StartAsync(HttpContext http)
    {
        Guid id = http.JobId();
        using var body = new StreamReader(http.Request.Body);
        JobSpec spec = services.Codec.ReadJob(await body.ReadToEndAsync(http.RequestAborted));
        return await _jobs.StartAsync(id, spec, http.RequestAborted);
    }
}

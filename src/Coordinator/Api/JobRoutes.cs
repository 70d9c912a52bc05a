using System.Diagnostics;
using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Starfit.Jobs.Planning;
using Starfit.Storage;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Api;

/// <summary>The routes under /api/v1/jobs. All but the first can be repeated without harm.</summary>
internal sealed class JobRoutes(CoordinatorServices services, SupervisorLink supervisor)
{
    public const int LargestSpec = 16 << 20;
    public const int LargestInput = 1 << 30;

    private const int LongestWaitSeconds = 60;
    private const int UsualPage = 50;
    private const int LargestPage = 500;

    private readonly JobStore _jobs = services.Database.Jobs;
    private readonly BlockStore _blocks = services.Database.Blocks;

    public void Map(IEndpointRouteBuilder jobs)
    {
        jobs.MapPost("", CreateAsync);
        jobs.MapGet("", ListAsync);
        jobs.MapGet("{id}", ShowAsync);
        jobs.MapPut("{id}/inputs/{index}", UploadAsync);
        jobs.MapPost("{id}/start", StartAsync);
        jobs.MapPost("{id}/cancel", CancelAsync);
        jobs.MapGet("{id}/outputs/{name}", DownloadAsync);
    }

    private async Task CreateAsync(HttpContext http)
    {
        Guid job = await _jobs.CreateAsync(http.RequestAborted);
        http.Response.StatusCode = Status201Created;
        http.Response.Headers.Location = $"/api/v1/jobs/{job}";
        await ReplyAsync(http, await FindAsync(http, job));
    }

    private async Task ListAsync(HttpContext http)
    {
        int limit = Number(http.Request.Query["limit"], "limit", 1, LargestPage) ?? UsualPage;
        Guid? after = (string?)http.Request.Query["after"] is { } text ? JobId(text) : null;
        IReadOnlyList<JobStatus> jobs = await _jobs.ListAsync(after, limit + 1, http.RequestAborted);
        await http.PageAsync(await ExplainAsync(http, [.. jobs.Take(limit)]), jobs.Count > limit ? jobs[limit - 1].Id : null);
    }

    /// <summary>With <c>wait</c>, answers as soon as the job has ended, or after so many seconds.</summary>
    private async Task ShowAsync(HttpContext http)
    {
        var wait = TimeSpan.FromSeconds(Number<double>(http.Request.Query["wait"], "wait", 0, LongestWaitSeconds) ?? 0);
        var waited = Stopwatch.StartNew();
        while (true)
        {
            Task anEnd = services.Signals.NextEnd;
            JobStatus job = await FindAsync(http, JobId(http));
            TimeSpan left = wait - waited.Elapsed;
            if (job.FinishedAt is not null || left <= TimeSpan.Zero)
            {
                await ReplyAsync(http, job);
                return;
            }

            if (await Task.WhenAny(anEnd, Task.Delay(left, http.RequestAborted)) != anEnd)
                wait = TimeSpan.Zero;
        }
    }

    private async Task UploadAsync(HttpContext http)
    {
        Guid job = JobId(http);
        int index = Number((string?)http.Request.RouteValues["index"], "An input's index", 0, int.MaxValue)!.Value;
        long length = http.Request.ContentLength ?? throw new RefusalException(Status411LengthRequired, "Give a Content-Length.");
        if (length > LargestInput)
            throw new RefusalException(Status413PayloadTooLarge, $"An input block holds at most {LargestInput >> 20} MiB.");

        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = LargestInput;
        if (!await _blocks.PutInputAsync(job, index, http.Request.Body, (int)length, http.RequestAborted))
        {
            await FindAsync(http, job);
            throw new RefusalException(Status409Conflict, $"Job {job} has been started or cancelled, and takes no more inputs.");
        }

        http.Response.StatusCode = Status204NoContent;
    }

    private async Task StartAsync(HttpContext http)
    {
        Guid id = JobId(http);
        using var body = new StreamReader(http.Request.Body);
        JobSpec spec = services.Codec.ReadJob(await body.ReadToEndAsync(http.RequestAborted));
        bool accepted = await _jobs.SubmitAsync(id, spec.GetType().Name, services.Codec.Write(spec), http.RequestAborted);
        supervisor.JobsChanged();
        JobStatus job = await FindAsync(http, id);
        if (!accepted)
            throw new RefusalException(Status409Conflict, $"Job {id} has been cancelled, or started with another spec.");
        await ReplyAsync(http, job);
    }

    /// <summary>A job that has ended stays as it is, which the answer shows.</summary>
    private async Task CancelAsync(HttpContext http)
    {
        Guid job = JobId(http);
        if (await _jobs.CancelAsync(job, http.RequestAborted))
        {
            services.Log.Write($"Job {job} is cancelled.");
            services.Signals.Ended();
            supervisor.JobsChanged();
        }

        await ReplyAsync(http, await FindAsync(http, job));
    }

    /// <summary>The output's blocks end to end, or with <c>block</c> the one at that place in its list.</summary>
    private async Task DownloadAsync(HttpContext http)
    {
        JobStatus job = await FindAsync(http, JobId(http));
        string name = (string)http.Request.RouteValues["name"]!;
        if (job.Outputs is null)
            throw new RefusalException(Status409Conflict, $"Job {job.Id} has no outputs: its state is {job.State}.");
        if (!job.Outputs.TryGetValue(name, out IReadOnlyList<BlockId>? blocks))
            throw new RefusalException(
                Status404NotFound, $"Job {job.Id} has no '{name}', only: {string.Join(", ", job.Outputs.Keys)}.");
        if (Number(http.Request.Query["block"], "block", 0, blocks.Count - 1) is int only)
            blocks = [blocks[only]];

        http.Response.ContentType = "application/octet-stream";
        foreach (BlockId block in blocks)
            await _blocks.CopyToAsync(job.Id, block, http.Response.Body, http.RequestAborted);
    }

    private async Task<JobStatus> FindAsync(HttpContext http, Guid job) => await _jobs.FindAsync(job, http.RequestAborted)
        ?? throw new RefusalException(Status404NotFound, $"There is no job {job}. 'starfit job list' shows the jobs.");

    private async Task ReplyAsync(HttpContext http, JobStatus job) =>
        await http.JsonAsync((await ExplainAsync(http, [job])).Single());

    /// <summary>Adds what each job waits for.</summary>
    private async Task<IEnumerable<JobStatus>> ExplainAsync(HttpContext http, IReadOnlyList<JobStatus> jobs)
    {
        bool noWorker = jobs.Any(job => job is { FinishedAt: null, Kind: not null })
            && (await supervisor.WorkersAsync(http.RequestAborted)).Count == 0;
        return jobs.Select(job => job.FinishedAt is not null ? job : job with
        {
            WaitingFor = job.Kind is null ? "inputs" : noWorker ? "workers" : null,
        });
    }

    private static Guid JobId(HttpContext http) => JobId((string)http.Request.RouteValues["id"]!);

    private static Guid JobId(string text) =>
        Guid.TryParse(text, out Guid id) ? id : throw new RefusalException(Status400BadRequest, "That is not the id of a job.");

    private static T? Number<T>(string? text, string name, T least, T most)
        where T : struct, System.Numerics.INumber<T> =>
        text is null ? null
        : T.TryParse(text, CultureInfo.InvariantCulture, out T value) && value >= least && value <= most ? value
        : throw new RefusalException(Status400BadRequest, $"{name} must be a number from {least} to {most}.");
}

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;
using Starfit.Numerics.Common;
using Starfit.Storage.Blocks;
using Starfit.Storage.Jobs;
using static System.Net.Mime.MediaTypeNames;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Jobs;

/// <summary>The routes that take a job's inputs and give its outputs. Names are keys in the database, never paths.</summary>
internal sealed class BlockRoutes(CoordinatorServices services) : IDisposable
{
    /// <summary>A transfer holds a connection to the database at the client's pace, and the plans need the others.</summary>
    private const int MostTransfers = 8;

    private readonly SemaphoreSlim _transfers = new(MostTransfers);
    private readonly BlockStore _blocks = services.Database.Blocks;
    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        api.Serve("PUT jobs/{id}/inputs/{index}", "Store the body as an input block", UploadAsync)
            .TakesBody(Application.Octet).Produces(Status204NoContent);
        api.ServeFile("GET jobs/{id}/outputs/{name}", "Download an output", Application.Octet, DownloadAsync)
            .Takes("block", JsonSchemaType.Integer, "Only the block at this place.");
    }

    public void Dispose() => _transfers.Dispose();

    /// <summary>Refuses by the headers, before any of the body is read.</summary>
    private async Task UploadAsync(HttpContext http)
    {
        Guid job = http.JobId();
        Limits limits = services.Limits;
        int index = Requests.Number(http.Route("index"), "An input's index", 0, limits.InputBlocks - 1);
        long length = http.Request.ContentLength ?? throw new RefusalException(Status411LengthRequired, "Give a Content-Length.");
        if (length > limits.InputBlockBytes)
            throw TooLarge("An input block holds", limits.InputBlockBytes);
        if (length + await _blocks.OtherInputBytesAsync(job, index, http.RequestAborted) > limits.JobInputBytes)
            throw TooLarge("A job's inputs hold", limits.JobInputBytes);

        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = limits.InputBlockBytes;
        http.Response.StatusCode = Status204NoContent;
        await InTurnAsync(http, async () =>
        {
            if (await _blocks.PutInputAsync(job, index, http.Request.Body, (int)length, http.RequestAborted))
                return;
            await _jobs.FindAsync(job, http.RequestAborted);
            throw new RefusalException(Status409Conflict, $"Job {job} has been started or cancelled, and takes no more inputs.");
        });

        static RefusalException TooLarge(string what, long most) =>
            new(Status413PayloadTooLarge, $"{what} at most {ByteSize.Format(most)}.");
    }

    /// <summary>The output's blocks end to end, or with <c>block</c> the one at that place in its list.</summary>
    private async Task DownloadAsync(HttpContext http)
    {
        JobStatus job = await _jobs.FindAsync(http.JobId(), http.RequestAborted);
        string name = http.Route("name");
        if (job.Outputs is null)
            throw new RefusalException(Status409Conflict, $"Job {job.Id} has no outputs: its state is {job.State}.");
        if (!job.Outputs.TryGetValue(name, out IReadOnlyList<BlockId>? blocks))
            throw new RefusalException(
                Status404NotFound, $"Job {job.Id} has no '{name}', only: {string.Join(", ", job.Outputs.Keys)}.");
        if (http.Query("block", 0, blocks.Count - 1) is int only)
            blocks = [blocks[only]];

        http.Response.ContentType = Application.Octet;
        foreach (BlockId block in blocks)
            await InTurnAsync(http, () => _blocks.CopyToAsync(job.Id, block, http.Response.Body, http.RequestAborted));
    }

    private async Task InTurnAsync(HttpContext http, Func<Task> transfer)
    {
        await _transfers.WaitAsync(http.RequestAborted);
        try
        {
            await transfer();
        }
        finally
        {
            _transfers.Release();
        }
    }
}

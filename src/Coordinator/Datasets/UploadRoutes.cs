using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Storage.Datasets;
using Starfit.Storage.Jobs;
using static System.Net.Mime.MediaTypeNames;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Datasets;

/// <summary>The routes that take a file as people have it, with a request as JSON or as words.</summary>
internal sealed class UploadRoutes(CoordinatorServices services)
{
    /// <summary>Stands for an uploaded file among the inputs of a fit. No data set can have this name.</summary>
    public const string UploadName = "@upload";

    private readonly BatchImport _import = new(services);
    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        TakesFile(api.Serve(
            "POST uploads", "Read a file into a batch, to add to a data set within a day", InCallersWords(UploadAsync)))
            .Produces<Upload>(Status201Created);
        TakesFile(api.Serve("POST fits", "Start a fit of the file in the body, or of data sets", InCallersWords(FitAsync)))
            .Takes("request", JsonSchemaType.String, "How to fit, as a JSON object.")
            .Takes("input", JsonSchemaType.String, "A data set, as dataset:NAME. Repeatable.")
            .Produces<JobStatus>(Status201Created);

        static RouteHandlerBuilder TakesFile(RouteHandlerBuilder route) => route.TakesBody(Application.Octet)
            .Takes("file", JsonSchemaType.String, "The name of the file in the body.")
            .Takes("reading", JsonSchemaType.String, "How to read the file, as a JSON object.")
            .Takes("option", JsonSchemaType.String, "One word of the command line, to add to the JSON. Repeat it for each.");
    }

    /// <summary>A caller who gives no JSON reads of options in a refusal, as on the command line.</summary>
    private static RequestDelegate InCallersWords(RequestDelegate handler) => async http =>
    {
        try
        {
            await handler(http);
        }
        catch (InputException error) when (http.Query("reading") is null && http.Query("request") is null)
        {
            throw new InputException(RequestWords.Spell(error.Message), error);
        }
    };

    private async Task UploadAsync(HttpContext http)
    {
        ReadRequest reading = http.QueryJson<ReadRequest>("reading");
        string[] words = http.Texts("option");
        if (RequestWords.Read(words, reading, null) is [string stray, ..])
            throw new InputException($"Unknown argument '{stray}'. Give only options that say how to read.");
        Upload upload = await _import.ReadAsync(
            http, reading.Resolve(), http.Query("reading") is null ? words : [.. RequestWords.Of(reading)]);
        http.Response.StatusCode = Status201Created;
        await http.JsonAsync(upload);
    }

    private async Task FitAsync(HttpContext http)
    {
        CancellationToken cancellation = http.RequestAborted;
        ReadRequest reading = http.QueryJson<ReadRequest>("reading");
        FitRequest request = http.QueryJson<FitRequest>("request");
        string[] upload = http.Query("file") is null ? [] : [IDatasetSource.Prefix + UploadName];
        var order = new FitOrder(
            [.. upload, .. http.Texts("input"), .. RequestWords.Read(http.Texts("option"), reading, request)], reading, request);
        long memory = await services.WorkerMemoryAsync(cancellation);
        ReadOptions options = order.Check(memory, _ => { }).Reading;
        Batch? batch = upload.Length == 0 ? null : (await _import.ReadAsync(http, options, [])).Batch;
        Guid job = await _jobs.CreateAsync(null, cancellation);
        try
        {
            Dictionary<string, IReadOnlyList<Batch>> chosen = batch is null ? [] : new() { [UploadName] = [batch] };
            using var source = new JobInputs(services.Database, job, chosen, memory, cancellation);

            // The reading options have done their work on the upload.
            if (batch is not null)
                order = order with { Reading = new() { Domain = (FieldDomain)options.Domain } };
            JobSpec spec = await services.Compute.RunAsync(() => source.Plan(order), cancellation);
            JobStatus started = await _jobs.StartAsync(job, spec, cancellation);
            http.Response.StatusCode = Status201Created;
            await http.JsonAsync(started);
        }
        catch (Exception error) when (!http.Response.HasStarted && !Database.IsOutage(error))
        {
            await _jobs.CancelAsync(job, CancellationToken.None);
            throw;
        }
        finally
        {
            if (batch is not null)
                await services.Database.Batches.ExpireAsync(batch.Id, CancellationToken.None);
        }
    }
}

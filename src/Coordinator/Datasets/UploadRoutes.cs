using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Services;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Storage;
using Starfit.Storage.Datasets;
using Starfit.Storage.Jobs;
using static Microsoft.AspNetCore.Http.StatusCodes;
using static System.Net.Mime.MediaTypeNames;

namespace Starfit.Coordinator.Datasets;

/// <summary>The routes that take a file as people have it, with the options of the command line.</summary>
internal sealed class UploadRoutes(CoordinatorServices services)
{
    /// <summary>Stands for an uploaded file among the inputs of a fit. No data set can have this name.</summary>
    public const string UploadName = "@upload";

    private readonly BatchImport _import = new(services);
    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        TakesFile(api.Serve("POST uploads", "Read a file into a batch, to add to a data set within a day", UploadAsync))
            .Produces<Upload>(Status201Created);
        TakesFile(api.Serve("POST fits", "Start a fit of the file in the body, or of data sets among the options", FitAsync))
            .Produces<JobStatus>(Status201Created);

        static RouteHandlerBuilder TakesFile(RouteHandlerBuilder route) => route.TakesBody(Application.Octet)
            .Takes("file", JsonSchemaType.String, "The name of the file in the body.")
            .Takes("option", JsonSchemaType.String, "One word of the command line, such as --value. Repeat it for each.");
    }

    private async Task UploadAsync(HttpContext http)
    {
        string[] options = http.Texts("option");
        Upload upload = await _import.ReadAsync(http, services.Language.Reading(options), options);
        http.Response.StatusCode = Status201Created;
        await http.JsonAsync(upload);
    }

    private async Task FitAsync(HttpContext http)
    {
        string[] options = http.Texts("option");
        CancellationToken cancellation = http.RequestAborted;
        string[] inputs = http.Query("file") is null ? [] : [IDatasetSource.Prefix + UploadName];
        FitOrder order = services.Language.Fit(["fit", .. inputs, .. options], await services.WorkerMemoryAsync(cancellation));
        Batch? batch = inputs.Length == 0 ? null : (await _import.ReadAsync(http, order.Reading, [])).Batch;
        Guid job = await _jobs.CreateAsync(null, cancellation);
        try
        {
            Dictionary<string, IReadOnlyList<Batch>> chosen = batch is null ? [] : new() { [UploadName] = [batch] };
            using var source = new JobInputs(services.Database, job, chosen, cancellation);

            // The reading options have done their work on the upload.
            JobSpec spec = await services.Compute.RunAsync(
                () => order.Plan(reading => source.Reader(batch is null ? reading : new ReadOptions { Domain = reading.Domain })),
                cancellation);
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

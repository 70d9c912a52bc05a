using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Models;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Numerics.Geometry;
using Starfit.Storage.Jobs;
using static System.Net.Mime.MediaTypeNames;

namespace Starfit.Coordinator.Dashboard;

/// <summary>What a job has done so far.</summary>
/// <param name="Now">The coordinator's time, by which to judge the others.</param>
/// <param name="Subdomains">Their states in a spline's latest round: waiting, running, done or failed.</param>
/// <param name="MeshStage">The stage whose mesh they cut; null before there is one.</param>
internal sealed record JobActivity(
    DateTimeOffset Now, IReadOnlyList<StageActivity> Stages, IReadOnlyList<WorkSpan> Timeline, IReadOnlyList<string> Subdomains,
    string? MeshStage, long? RowsRead, long? RowsUsed, IReadOnlyDictionary<string, long>? RowsDropped);

/// <summary>The sub-domain at the centre of each cell of a world map: rows from the north, each from 180° west.</summary>
internal sealed record SubdomainMap(int Columns, int Rows, int Count, IReadOnlyList<int> Owners);

/// <summary>The routes that show a job to people.</summary>
internal sealed partial class ActivityRoutes(CoordinatorServices services)
{
    private const int Columns = 720;
    private const int Rows = 360;

    private readonly ActivityStore _activity = services.Database.Activity;
    private readonly ModelPictures _pictures = new(services);
    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        api.ServeJson("GET jobs/{id}/activity", "Give a job's stages, timeline and dropped rows", ActivityAsync);
        api.ServeJson("GET jobs/{id}/subdomains", "Map the sub-domains of a spline fit", SubdomainsAsync);
        api.ServeFile(
            "GET jobs/{id}/map.png", "Draw a job's model", Image.Png,
            async http => await _pictures.MapAsync(http, await FindAsync(http), null, await TitleAsync(http)));
        api.ServeFile(
            "GET jobs/{id}/grid.nc", "Give a job's model on the default grid", "application/x-netcdf",
            async http => await _pictures.GridAsync(http, await FindAsync(http), await TitleAsync(http)));
    }

    [GeneratedRegex(@"(^|/)(whole|free-\d+|stars-\d+)\z")]
    private static partial Regex StarStage();

    private static string? MeshStage(IReadOnlyList<StageActivity> stages) =>
        stages.LastOrDefault(stage => stage.UnitsDone == 1 && stage.Name.Split('/')[^1] == MeshUnit.Stage)?.Name;

    private static SubdomainMap Draw(SphericalTriangulation mesh, int[] firstVertex)
    {
        var locator = new PointLocator(mesh);
        int[] owners = new int[Columns * Rows];
        for (int cell = 0; cell < owners.Length; cell++)
        {
            Vec3 centre =
                LonLat.ToPoint(((cell % Columns) + 0.5) * 360 / Columns - 180, 90 - (((cell / Columns) + 0.5) * 180 / Rows));
            int place = Array.BinarySearch(firstVertex, locator.NearestVertex(centre));
            owners[cell] = place < 0 ? ~place - 1 : place;
        }

        return new SubdomainMap(Columns, Rows, firstVertex.Length - 1, owners);
    }

    private Task<JobStatus> FindAsync(HttpContext http) => _jobs.FindAsync(http.JobId(), http.RequestAborted);

    private async Task<string> TitleAsync(HttpContext http) => (await FindAsync(http)).Inputs ?? "";

    private async Task<JobActivity> ActivityAsync(HttpContext http)
    {
        Guid job = (await FindAsync(http)).Id;
        CancellationToken cancellation = http.RequestAborted;
        IReadOnlyList<StageActivity> stages = await _activity.StagesAsync(job, cancellation);
        string? mesh = MeshStage(stages);
        StageActivity? round =
            stages.SkipWhile(stage => stage.Name != mesh).LastOrDefault(stage => StarStage().IsMatch(stage.Name));
        InputSummary? data = await services.Database.Jobs.InputSummaryAsync(job, cancellation);
        return new JobActivity(
            DateTimeOffset.UtcNow, stages, await _activity.TimelineAsync(job, cancellation),
            round is null ? [] : await _activity.UnitStatesAsync(job, round.Name, cancellation), mesh,
            data?.RowsRead, data?.RowsUsed, data?.RowsDropped);
    }

    /// <summary>From the mesh's blocks while the job has them, and afterwards from its model.</summary>
    private async Task<SubdomainMap> SubdomainsAsync(HttpContext http)
    {
        JobStatus job = await FindAsync(http);
        string? stage = MeshStage(await _activity.StagesAsync(job.Id, http.RequestAborted));
        return await services.Compute.RunAsync(() => job.Outputs is null ? FromBlocks() : FromModel(), http.RequestAborted)
            ?? throw new RefusalException(StatusCodes.Status404NotFound, $"Job {job.Id} has no mesh, or keeps it no longer.");

        SubdomainMap? FromModel() =>
            ServedModel.Of(services.Database, job, http.RequestAborted).Model is SplineFieldModel spline
                ? Draw(spline.Fit.Spline.Mesh, spline.Fit.FirstVertex)
                : null;

        SubdomainMap? FromBlocks()
        {
            IBlockSource blocks = services.Database.Blocks.Of(job.Id);
            MeshBlocks mesh = MeshUnit.BlocksIn(stage ?? MeshUnit.Stage);
            try
            {
                return Draw(blocks.Decode(mesh.Mesh).Mesh, blocks.ReadArray(mesh.FirstVertex));
            }
            catch (MissingBlockException)
            {
                return null;
            }
        }
    }
}

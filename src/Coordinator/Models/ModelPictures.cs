using Microsoft.AspNetCore.Http;
using Starfit.Coordinator.Services;
using Starfit.Formats.Grids;
using Starfit.Formats.Output;
using Starfit.Formats.Plots;
using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Models;

/// <summary>Answers with a job's model as a map or a grid.</summary>
internal sealed class ModelPictures(CoordinatorServices services)
{
    /// <summary>With a job <paramref name="before"/>, the map is of the difference from its model.</summary>
    public Task MapAsync(HttpContext http, JobStatus job, JobStatus? before, string title) =>
        SendAsync(http, "image/png", stream =>
    {
        ServedModel field = ServedModel.Of(services.Database, job, http.RequestAborted);
        Grid grid = field.On(MapPlot.GridFor(field.Model.Extent()), title);
        if (before is not null)
        {
            double[] old = ServedModel.Of(services.Database, before, http.RequestAborted).On(grid.Spec, title).Values;
            grid = grid with { Values = [.. grid.Values.Zip(old, (now, then) => now - then)] };
        }

        MapPlot.Write(stream, grid);
    });

    /// <summary>The grid that <c>fit --grid</c> writes by default.</summary>
    public Task GridAsync(HttpContext http, JobStatus job, string title) => SendAsync(http, "application/x-netcdf", stream =>
    {
        ServedModel field = ServedModel.Of(services.Database, job, http.RequestAborted);
        Region region = field.Model.Extent();
        field.On(GridSpec.Create(region, DefaultGrid.StepFor(region), pixel: false), title).Write(stream, ".nc");
    });

    private async Task SendAsync(HttpContext http, string mediaType, Action<Stream> write)
    {
        byte[] bytes = await services.Compute.RunAsync(
            () =>
            {
                using var stream = new MemoryStream();
                write(stream);
                return stream.ToArray();
            },
            http.RequestAborted);
        http.Response.ContentType = mediaType;
        http.Response.ContentLength = bytes.Length;
        await http.Response.Body.WriteAsync(bytes, http.RequestAborted);
    }
}

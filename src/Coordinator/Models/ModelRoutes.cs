using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Services;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;
using Starfit.Storage.Jobs;
using Starfit.Storage.Schedules;
using static System.Net.Mime.MediaTypeNames;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Starfit.Coordinator.Models;

/// <summary>Each point is its coordinates in degrees: on the sphere, longitude and latitude.</summary>
internal sealed record Points(IReadOnlyList<double[]> At);

internal sealed record ModelValues(string Name, int Version, IReadOnlyList<double> Values);

/// <summary>The routes of published models. A name alone means the newest version, and NAME@3 the third.</summary>
internal sealed class ModelRoutes(CoordinatorServices services)
{
    private readonly ModelStore _models = services.Database.Models;
    private readonly ModelPictures _pictures = new(services);
    private readonly JobService _jobs = new(services);

    public void Map(IEndpointRouteBuilder api)
    {
        api.ServePages("GET models", "List the newest version of each model", ListAsync);
        api.ServeJson("GET models/{name}", "Show NAME or NAME@VERSION, with its provenance and report", FindAsync);
        api.ServeJson("DELETE models/{name}", "Remove all versions", RemoveAsync);
        api.ServePages("GET models/{name}/versions", "List the versions, newest first", VersionsAsync);
        api.ServeFile("GET models/{name}/file", "Download the model", Application.Octet, DownloadAsync);
        api.ServeJson(
                "GET models/{name}/values", "Evaluate at a few points",
                http => EvaluateAsync(http, [.. http.Texts("at").Select(Point)]))
            .Takes("at", JsonSchemaType.String, "A point, such as 12.5,-40 for longitude and latitude. Repeatable.");
        api.ServeJson(
                "POST models/{name}/values", "Evaluate at {\"at\": [[LON, LAT], ...]}",
                async http => await EvaluateAsync(http, (await http.BodyAsync<Points>()).At))
            .TakesBody();
        api.ServeFile("GET models/{name}/map.png", "Draw the model", Image.Png, http => MapAsync(http, difference: false));
        api.ServeFile(
            "GET models/{name}/difference.png", "Draw its difference from the version before", Image.Png,
            http => MapAsync(http, difference: true));
    }

    private static double[] Point(string text) =>
        [.. text.Split(',').Select(number => Requests.Number(number, "A coordinate", -720.0, 720.0))];

    /// <summary>Refuses what a file of points would be refused for.</summary>
    private static Nodes ToNodes(IReadOnlyList<double[]> points, Domain domain)
    {
        var options = new ReadOptions { Domain = domain };
        IReadOnlyList<string> roles = options.Systems()[0].Roles;
        if (points.Count == 0 || points.Any(point => point?.Length != roles.Count))
            throw new InputException($"Give one or more points in 'at', each as the numbers {string.Join(',', roles)}.");
        return GivenPoints.ToNodes([.. roles.Select((_, axis) => points.Select(point => point[axis]).ToArray())], options);
    }

    private Task<Page<ModelVersion>> ListAsync(HttpContext http) =>
        http.PageAsync(limit => _models.ListAsync(http.After(), limit, http.RequestAborted), model => model.Name);

    private async Task<ModelVersion> FindAsync(HttpContext http)
    {
        string[] parts = http.Route("name").Split('@', 2);
        string name = Names.Unescape(parts[0]);
        int? version = parts is [_, string number] ? Requests.Number(number, "A version", 1, int.MaxValue) : null;
        return await _models.FindAsync(name, version, http.RequestAborted) ?? throw new RefusalException(
            Status404NotFound,
            await _models.FindAsync(name, null, http.RequestAborted) is { } newest
                ? $"The model '{name}' has no version {version}, or no longer keeps it. The newest is {newest.Version}."
                : $"There is no model '{name}'. See 'starfit model list'.");
    }

    private async Task<Page<ModelVersion>> VersionsAsync(HttpContext http)
    {
        string name = (await FindAsync(http)).Name;
        int? after = http.Query("after", 0, int.MaxValue);
        return await http.PageAsync(
            limit => _models.VersionsAsync(name, after, limit, http.RequestAborted), model => model.Version);
    }

    private async Task<ModelVersion> RemoveAsync(HttpContext http)
    {
        string name = http.Name();
        ModelVersion newest = await FindAsync(http);
        await _models.RemoveAsync(name, http.RequestAborted);
        return newest;
    }

    private async Task DownloadAsync(HttpContext http)
    {
        ModelVersion model = await FindAsync(http);
        JobStatus job = await _jobs.FindAsync(model.Job, http.RequestAborted);
        http.Response.ContentType = Application.Octet;
        http.Response.ContentLength = model.Bytes;
        http.Response.Headers["Starfit-Model-Version"] = model.Version.ToString(CultureInfo.InvariantCulture);

        // Read whole, so that a slow client holds no connection to the database.
        byte[] bytes = await services.Compute.RunAsync(
            () => ServedModel.ReadBytes(services.Database, job), http.RequestAborted);
        await http.Response.Body.WriteAsync(bytes, http.RequestAborted);
    }

    private async Task<ModelValues> EvaluateAsync(HttpContext http, IReadOnlyList<double[]> points)
    {
        ModelVersion model = await FindAsync(http);
        JobStatus job = await _jobs.FindAsync(model.Job, http.RequestAborted);
        double[] values = await services.Compute.RunAsync(
            () =>
            {
                ServedModel field = ServedModel.Of(services.Database, job, http.RequestAborted);
                return field.At(ToNodes(points, field.Model.Domain));
            },
            http.RequestAborted);
        return new ModelValues(model.Name, model.Version, values);
    }

    private async Task MapAsync(HttpContext http, bool difference)
    {
        ModelVersion model = await FindAsync(http);
        ModelVersion? before = !difference ? null : await _models.FindAsync(model.Name, model.Version - 1, http.RequestAborted)
            ?? throw new RefusalException(Status404NotFound, $"No version before {model.Version} is kept.");
        await _pictures.MapAsync(
            http, await _jobs.FindAsync(model.Job, http.RequestAborted),
            before is null ? null : await _jobs.FindAsync(before.Job, http.RequestAborted),
            $"{model.Name}, version {model.Version}{(before is null ? "" : $" less version {before.Version}")}");
    }
}

using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Output;

namespace Starfit.Fitting;

/// <summary>
/// Fits models in this process, as <c>starfit fit</c> and <c>starfit odf</c> do, and with the same results. Settings or data that
/// cannot be used give an <see cref="ArgumentException"/>, and a computation with no trustworthy result an
/// <see cref="ArithmeticException"/>.
/// </summary>
public static class Fitter
{
    /// <summary>Fits a field by any method, on any domain.</summary>
    /// <param name="data">The observations.</param>
    /// <param name="request">How to fit; null leaves every choice to the data.</param>
    /// <param name="progress">Is told of each step, from any thread.</param>
    /// <param name="cancellationToken">Stops the fit, once the steps under way have ended.</param>
    public static Task<Model> FitAsync(
        Observations data, FitRequest? request = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        request ??= new FitRequest();
        return LibraryRun.StartAsync(request, progress, run => Fit(data, request, run), cancellationToken);
    }

    /// <summary>Finds an orientation density from pole figures or from single orientations.</summary>
    /// <param name="data">The pole figures or the orientations.</param>
    /// <param name="request">The symmetry, where the files do not give it, and the other choices.</param>
    /// <param name="progress">Is told of each step, from any thread.</param>
    /// <param name="cancellationToken">Stops the fit, once the steps under way have ended.</param>
    public static Task<Model> FitTextureAsync(
        Observations data, TextureRequest? request = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        request ??= new TextureRequest();
        return LibraryRun.StartAsync(request, progress, run => FitTexture(data, request, run), cancellationToken);
    }

    private static void RequireFiles(IEnumerable<string> inputs)
    {
        if (inputs.FirstOrDefault(input => IDatasetSource.NameIn(input) is not null) is { } dataset)
            throw new ArgumentException($"{dataset} is on a cluster, and the library uses none. Give a file.");
    }

    private static Model Fit(Observations data, FitRequest request, LibraryRun run)
    {
        RequireFiles([.. data.Paths, .. request.Inputs()]);
        var planner = new FitPlanner(request, data.Reading, run.Setup);
        using var tables = new OutputFiles([.. data.Paths, .. request.Inputs()]);
        foreach ((string key, string path) in request.Tables())
            tables.Reserve($"`{key}`", path, ".csv");

        ObservationSet rows = data.Read(planner.Reading, run.Setup).Data;
        JobResult result = run.Execute(planner.Plan(rows));
        foreach ((string key, string path) in request.Tables())
            tables.Write(path, stream => run.Blocks.CopyBlocks(result.Outputs[key], stream));
        tables.Publish();

        byte[] model = run.Blocks.ReadModel(result);
        FitPlanner.Complete(result.Report, rows, model);
        return new Model(FieldModel.Read(model), result.Report, run.Warnings);
    }

    private static Model FitTexture(Observations data, TextureRequest request, LibraryRun run)
    {
        RequireFiles(data.Paths);
        TexturePlan plan = MethodCatalog.All.OfType<ITextureMethod>().First().Plan(data, request, run.Setup);
        JobResult result = run.Execute(plan.Job);
        plan.Complete(result.Report);
        return new Model(FieldModel.Read(run.Blocks.ReadModel(result)), result.Report, run.Warnings);
    }
}

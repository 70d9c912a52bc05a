using Microsoft.AspNetCore.Http;
using Starfit.Coordinator.Api;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Splines;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Uncertainty;
using Starfit.Numerics.Transforms;
using Starfit.Storage;
using Starfit.Storage.Jobs;

namespace Starfit.Coordinator.Models;

/// <summary>
/// A job's model, evaluated on the coordinator's own thread, so that no worker is needed. It belongs in the compute pool.
/// </summary>
internal sealed class ModelField(byte[] bytes, CancellationToken cancellation)
{
    public const string Output = "model";

    private const long MemoryBytes = 2L << 30;

    /// <summary>Longer work is for the workers.</summary>
    private const double MostSeconds = 60;

    public byte[] Bytes => bytes;

    public ModelFile File { get; } = ModelFile.Read(bytes, "The model");

    public Domain Domain =>
        Enum.TryParse(File.Header["domain"]?.ToString(), ignoreCase: true, out Domain domain) ? domain : Domain.Sphere;

    public static ModelField Of(Database database, JobStatus job, CancellationToken cancellation) =>
        job.Outputs?.GetValueOrDefault(Output) is [BlockId block]
            ? new ModelField(database.Blocks.Of(job.Id).Read(block), cancellation)
            : throw new RefusalException(StatusCodes.Status404NotFound, $"Job {job.Id} has no model.");

    /// <summary>The values at points in the domain's standard coordinates.</summary>
    public double[] At(Nodes nodes) => Run("values", session =>
    {
        BlockRef<ObservationBlock>[] points = new Rows(nodes, null, null).AddTo(session.AddInput);
        return ExpansionModel.Holds(File)
            ? ExpansionJob(session, points, nodes.Count, null)
            : new EvaluateJob(session.AddInput(bytes), points);
    });

    public Grid On(GridSpec spec, string title)
    {
        if (Domain != Domain.Sphere)
            throw new InputException("Only a model on the sphere has a map.");
        double[] values = Run("grid", session =>
            ExpansionModel.Holds(File)
                ? ExpansionJob(session, [], spec.Nodes, spec)
                : new GridJob(session.AddInput(bytes), spec));
        string name = File.Header["value_name"]?.ToString() ?? "value";
        return new Grid(spec, values, new FieldLabel(name, File.Header["value_units"]?.ToString(), title, "Starfit"));
    }

    /// <summary>The box around the data, where the model knows them; else the globe.</summary>
    public Region Extent()
    {
        if (!SplineModel.Holds(File) || SplineModel.Read(File) is not { Footprint: [_, ..] marks } fit)
            return Region.Global;
        var extent = new SiteExtent();
        foreach (Vec3 site in Footprint.Places(fit.Spline.Mesh, [.. Rows.Spaced(marks.Length, 100_000).Select(i => marks[i])]))
        {
            (double longitude, double latitude) = LonLat.Of(site);
            extent.Add([longitude], [latitude]);
        }

        return DefaultGrid.Around(extent.ToRegion(), null);
    }

    private ExpansionValuesJob ExpansionJob(LocalJobSession session, IReadOnlyList<BlockRef<ObservationBlock>> points, long count, GridSpec? grid)
    {
        Expansion field = ExpansionModel.Read(File).AddTo(session.AddInput);
        Cost cost = field.CostAt(count);
        return cost.Seconds <= MostSeconds && cost.Bytes <= MemoryBytes
            ? new ExpansionValuesJob(field, points, count, grid, null)
            : throw new InputException(
                "This is too much work for the coordinator. Download the model, and use 'starfit eval' or 'grid'.");
    }

    private double[] Run(string output, Func<LocalJobSession, JobSpec> job)
    {
        var session = new LocalJobSession(1, MemoryBytes);
        try
        {
            JobResult result = session.RunAsync(job(session), null, cancellation).GetAwaiter().GetResult();
            return [.. result.Outputs[output].As<double[]>().SelectMany(session.ReadArray)];
        }
        finally
        {
            session.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }
}

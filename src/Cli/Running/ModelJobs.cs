using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Textures;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Running;

/// <summary>Blocks of points, or else a grid. Points may carry their radii.</summary>
internal sealed record Targets(IReadOnlyList<BlockRef<ObservationBlock>> Points, long Count, GridSpec? Grid = null, bool HaveRadii = false);

/// <summary>Chooses the job that evaluates a model of any kind.</summary>
internal static class ModelJobs
{
    /// <summary>The highest degree that is looked for in a model which is no series.</summary>
    private const int MostNativeDegree = 720;

    public static JobSpec Evaluate(CommandRun run, ModelInput model, Targets targets, FieldRequest request, SphereView view)
    {
        bool offSphere = targets.HaveRadii || view.OnEllipsoid || view.Radius is not null;
        if (model.Expansion is null && !offSphere)
        {
            BlockId spline = run.Session.AddInput(model.Bytes);
            return targets.Grid is { } grid
                ? new GridJob(spline, grid, request)
                : new EvaluateJob(spline, targets.Points, request);
        }

        if (request.Uncertainty || request.MaskRadians is not null)
        {
            string option = request.Uncertainty ? "--uncertainty" : "--mask";
            throw new InputException($"{option} needs a spline model, taken on the sphere itself. Leave it out.");
        }

        if (model.Domain != Domain.Sphere && (offSphere || request.Gradient || targets.Grid is not null))
            throw new InputException("Grids, --gradient and --radius need a model on the sphere. Use eval without them.");

        if (model.Texture is not null)
            return new TextureValuesJob(run.Session.AddInput(model.Bytes), targets.Points);

        view = view with { Slopes = request.Gradient };
        var job = new ExpansionValuesJob(new Expansion(null, null), targets.Points, targets.Count, targets.Grid, view);
        if (offSphere && model.Series is null)
            return job with { Analysis = Analyse(run, model, null) };
        Expansion field = model.Expansion!.AddTo(run.Session.AddInput);
        field.CostAt(targets.Count).Require(run.MemoryBytes, "Evaluating this model", "Take fewer points, or raise --memory.");
        return job with { Field = field, View = model.Domain == Domain.Sphere ? view : null };
    }

    /// <summary>The job that finds a model's spherical harmonic coefficients, by default as far as it has detail.</summary>
    public static AnalysisJob Analyse(CommandRun run, ModelInput model, int? degree)
    {
        // Empirical: a quintic piece, or a kernel, has little left at four half-waves across an edge or a half-width.
        double length = model.Expansion?.Layout.Pairs?.Kernel.HalfWidth()
            ?? SplineModel.Read(ModelFile.Read(model.Bytes, "The model")).Spline.Mesh.EdgeLengths().Median;
        int native = (int)Math.Clamp(4 * Math.PI / length, 32, MostNativeDegree);
        var basis = new SphereBasis(degree ?? native);

        // Nothing under twice the native degree is mistaken for a lower one.
        int rings = 1 + Math.Max(basis.Degree, (basis.Degree / 2) + native);
        long count = 2L * rings * rings;
        Cost transform = SumRecipe.TransformCost(basis, Series.ModelTolerance, count);
        new Cost(transform.Seconds + (1e-7 * count), transform.Bytes + (80.0 * count))
            .Require(run.MemoryBytes, $"Degree {basis.Degree}", "Lower --degree or raise --memory.");
        basis.RequireComputable();

        (Nodes nodes, double[] weights) = SphereSeries.Quadrature(rings);
        BlockRef<ObservationBlock>[] points = new Rows(nodes, null, null).AddTo(run.Session.AddInput);
        BlockRef<ObservationBlock>[] weighted = new Rows(nodes, weights, null).AddTo(run.Session.AddInput);
        JobSpec evaluation = model.Expansion is { } expansion
            ? new ExpansionValuesJob(expansion.AddTo(run.Session.AddInput), points, count, null, null)
            : new EvaluateJob(run.Session.AddInput(model.Bytes), points);
        return new AnalysisJob(evaluation, weighted, count, basis);
    }
}

using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>The last stages of a spline fit.</summary>
internal static class FitOutputs
{
    /// <summary>The name of the output that holds the model file.</summary>
    public const string Model = "model";

    public static BlockRef<ModelFile> ModelOf(JobResult fit) => fit.Outputs[Model].As<ModelFile>()[0];

    /// <summary>Writes the model, and evaluates it on the grids, which go by the names of their outputs.</summary>
    public static async Task<JobResult> WriteAsync(
        IPlanContext context, ObservationSet data, SolvedSpline solved, FitQuality quality,
        IReadOnlyDictionary<string, GridSpec> grids)
    {
        SplineSetup setup = solved.Setup;
        JsonObject report = new FitReport(data, setup, solved.Outcome, quality).Describe();
        var unit = new ModelUnit(
            solved.Spline, solved.Tiling, setup.Offset, setup.Tuning?.Penalty ?? default, data.RowsUsed,
            quality.Residuals.Weighted, report.ToJsonString());
        BlockRef<ModelFile> model = await context.ComputeAsync(ModelUnit.Stage, "Stitching", unit);

        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { [Model] = [model.Id] };
        var fields = new SplineFields(model, new());
        Dictionary<GridSpec, BlockId[]> evaluated = [];
        foreach (string name in grids.Keys.Order(StringComparer.Ordinal))
        {
            if (!evaluated.TryGetValue(grids[name], out BlockId[]? values))
            {
                UnitRef[] strips = await fields.EvaluateAsync(context, $"grid-{outputs.Count}", grids[name]);
                values = evaluated[grids[name]] = SplineFields.Values(strips).Ids();
            }

            outputs[name] = values;
        }

        report["integral"] = quality.Integral;
        report["convergence"] =
            Convergence.Of(solved.Distances.Select((distance, round) => (round + 1, distance / setup.Data.Range)));
        report["warnings"] =
            new JsonArray([.. setup.Warnings(solved.Outcome, quality.Overshoot).Select(warning => JsonValue.Create(warning))]);
        return new JobResult(report, outputs);
    }
}

/// <summary>The model file, with <paramref name="Description"/> as the JSON of its header.</summary>
internal sealed record ModelUnit(
    StitchedSpline Spline, Tiling Tiling, double Offset, Penalty Penalty, long Rows, double WeightedSquares, string Description)
    : WorkUnit<ModelFile>
{
    public const string Stage = "model";

    private static readonly Part<ModelFile> Result = new(0);

    public override Block<ModelFile> Compute(IUnitContext context)
    {
        Spline spline = Spline.Load(context);
        var space = new SplineSpace(Spline.Space);
        var fit = new FittedSpline
        {
            Spline = space.Create(spline.Mesh, spline.Unknowns, Offset),
            Space = space,
            Penalty = Penalty,
            FirstVertex = context.ReadArray(MeshUnit.Blocks.FirstVertex),
            Footprint = TileSumsUnit.ReadFootprint(context, Tiling),
            Rows = Rows,
            MeanWeight = Tiling.MeanWeight,
            WeightedSquares = WeightedSquares,
        };
        SplineFields.Cached(context, new UnitRef(Stage, 0).Get(Result), () => fit);
        return new Block<ModelFile>(SplineModel.Write(fit, JsonNode.Parse(Description)!.AsObject()));
    }
}

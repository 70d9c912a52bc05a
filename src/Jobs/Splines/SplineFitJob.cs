using System.Text.Json.Nodes;
using Starfit.Formats.Grids;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines.Evaluating;
using Starfit.Jobs.Splines.Fitting;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Stars;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Jobs.Splines;

/// <summary>Fits a spline. The outputs are "model", the bytes of the model file, and the values of each grid.</summary>
/// <param name="Data">The observations.</param>
/// <param name="Settings">The settings.</param>
/// <param name="MeshPoints">The vertices, where the mesh is <see cref="MeshKind.Points"/>.</param>
/// <param name="Grids">The grids to evaluate, by the name of their output.</param>
internal sealed record SplineFitJob(
    ObservationSet Data, SplineSettings Settings, IReadOnlyList<BlockId> MeshPoints, IReadOnlyDictionary<string, GridSpec> Grids)
    : JobSpec
{
    private DataSummary Summary => new(Data.RowsUsed, Data.TotalWeight, Data.Mean, Data.Minimum, Data.Maximum);

    private double Offset => Settings.KeepMean ? 0 : Data.Mean;

    private SampleBlocks Sample => new(Data.Blocks.Count);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        double share = Settings.Interpolate ? 1 : SiteSample.Share(Data.RowsUsed);
        await context.RunAsync(SampleBlocks.Stage, "Sampling", Data.Blocks.Select(block => new SampleUnit(block, Offset, share)));
        var tuner = new SplineTuner(new TuningStages(context, Sample), Settings, Summary);
        SplineTuning? tuning = await tuner.RunAroundAsync(rule => MeshAsync(context, rule));
        (MeshSummary mesh, int[] firstVertex) = MeshUnit.ReadSummary(context.Read);

        var tiling = Tiling.For(mesh.Triangles, Data);
        await context.RunAsync(Tiling.Stage, "Locating", Data.Blocks.Select(block => new LocateUnit(block, Offset, tiling)));
        var problem = new ProblemBlocks(Settings.Space, tuning?.Penalty ?? Settings.InterpolationPenalty(), tuning is null ? null : tiling);
        (StarOutcome stars, StitchedSpline spline) = await SolveAsync(context, problem, mesh, firstVertex);

        (TileFit whole, double jump, double slopeJump) = await CompareAsync(context, spline, tiling);
        var fit = new FitReport(Data, Settings, tuning, problem.Penalty, mesh, stars, whole, jump, slopeJump);
        JsonArray warnings = fit.Warnings(whole.Overshoot.Judge(Settings.Interpolate, problem.Penalty, Summary.Range));
        JsonObject report = fit.Describe();
        BlockId model = await context.RunAsync("model", "Stitching", new ModelUnit(
            spline, Offset, tuning?.Penalty ?? default, tiling.Count(), Data.RowsUsed, Summary.MeanWeight, whole.WeightedSquares,
            report.ToJsonString()));

        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [model] };
        foreach (string name in Grids.Keys.Order(StringComparer.Ordinal))
        {
            outputs[name] = outputs.Keys.FirstOrDefault(done => Grids.GetValueOrDefault(done) == Grids[name]) is { } same
                ? outputs[same]
                : await GridRowsUnit.RunAsync(context, $"grid-{outputs.Count}", new SplineFields(model, new()), Grids[name]);
        }

        report["warnings"] = warnings;
        return new JobResult(report, outputs);
    }

    private async Task<double> MeshAsync(IPlanContext context, MeshRule? rule)
    {
        IReadOnlyList<BlockId> points = Settings.Mesh == MeshKind.Points ? MeshPoints : Data.Blocks;
        await context.RunAsync(MeshUnit.Stage, "Meshing", new MeshUnit(Settings, Sample, rule, points));
        return MeshUnit.ReadSummary(context.Read).Summary.MedianEdge;
    }

    private async Task<(StarOutcome, StitchedSpline)> SolveAsync(
        IPlanContext context, ProblemBlocks problem, MeshSummary mesh, int[] firstVertex)
    {
        (bool pinnedEverywhere, BlockId? coarse) = (true, null);
        if (problem.Tiling is { } tiling)
        {
            // The coarse level needs only the mesh and the sample, so it shares a stage with the moments.
            bool needsCoarse = StarSchedule.NeedsCoarseLevel(Settings, problem.Penalty, firstVertex);
            IEnumerable<WorkUnit> tiles = Enumerable.Range(0, tiling.Count()).Select(tile => new MomentsUnit(Settings.Space, tiling, tile));
            BlockId[] results = await context.RunAsync(
                MomentsUnit.Stage, "Summing moments", needsCoarse ? tiles.Append(new CoarseLevelUnit(Sample)) : tiles);

            int empty = results.Take(tiling.Count()).Sum(block => new BlockReader(context.Read(block)).NextValue<int>());
            pinnedEverywhere = empty == 0 && StarSchedule.IsLocal(problem.Penalty, Data.TotalWeight, mesh.MedianEdge);
            coarse = needsCoarse ? results[^1] : null;
        }

        context.Release(SampleBlocks.Stage);
        var stages = new StarStages(context, problem, firstVertex, coarse);
        return (await new StarSchedule(stages, Settings, firstVertex, Summary.Range).RunAsync(pinnedEverywhere), stages.Result);
    }

    private async Task<(TileFit Whole, double Jump, double SlopeJump)> CompareAsync(
        IPlanContext context, StitchedSpline spline, Tiling tiling)
    {
        IEnumerable<WorkUnit> units = Enumerable.Range(0, tiling.Count())
            .Select(tile => new ResidualUnit(spline, tiling, tile, Data.Minimum - Offset, Data.Maximum - Offset, Summary.MeanWeight));
        BlockId[] results = await context.RunAsync(ResidualUnit.Stage, "Finding residuals", units.Prepend(new BorderJumpUnit(spline)));
        context.Release(Tiling.Stage);

        TileFit[] tiles = Array.ConvertAll(results[1..], block => new BlockReader(context.Read(block)).NextValue<TileFit>());
        Overshoot worst = tiles.MaxBy(tile => tile.Overshoot.Excess).Overshoot;
        var whole = new TileFit(
            tiles.Sum(tile => tile.Squares), tiles.Sum(tile => tile.WeightedSquares), worst with { Value = worst.Value + Offset });
        var jumps = new BlockReader(context.Read(results[0]));
        return (whole, jumps.NextValue<double>(), jumps.NextValue<double>());
    }
}

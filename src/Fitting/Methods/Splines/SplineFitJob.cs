using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Formats.Grids;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines;

/// <summary>Fits a spline. The outputs are "model", the bytes of the model file, and the values of each grid.</summary>
/// <param name="Data">The observations.</param>
/// <param name="Settings">The settings.</param>
/// <param name="MeshPoints">The vertices, where the mesh is <see cref="MeshKind.Points"/>.</param>
/// <param name="Grids">The grids to evaluate, by the name of their output.</param>
internal sealed record SplineFitJob(
    ObservationSet Data, SplineSettings Settings, IReadOnlyList<BlockRef<ObservationBlock>> MeshPoints, IReadOnlyDictionary<string, GridSpec> Grids)
    : JobSpec
{
    public DataSummary Summary => new(Data.RowsUsed, Data.TotalWeight, Data.Mean, Data.Minimum, Data.Maximum);

    public double Offset => Settings.KeepMean ? 0 : Data.Mean;

    private SampleBlocks Sample => new(Data.Blocks.Count);

    public override double UnitMemory() => FitMemory.Of(Settings, Data.RowsUsed);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        SplineTuning? tuning = await MeshAsync(context);
        (MeshSummary mesh, int[] firstVertex) = MeshUnit.ReadSummary(context.Read);

        var tiling = Tiling.For(mesh.Triangles, Data);
        var sweep = Sweep.For(Settings, tiling, Data);
        if (sweep is null)
            await context.RunAsync(Tiling.Stage, "Locating", Data.Blocks.Select(block => new LocateUnit(block, Offset, tiling)));
        else
            await context.RunAsync(Sweep.Stage, "Summing rows", sweep.Over(Data.Blocks, Offset));
        var problem =
            new ProblemBlocks(Settings.Space, tuning?.Penalty ?? Settings.InterpolationPenalty(), tuning is null ? null : tiling);
        (StarStages stages, bool pinnedEverywhere) = await PoseAsync(context, problem, mesh, firstVertex, sweep);
        SchwarzOutcome stars = await new SchwarzSchedule(stages, Settings, firstVertex, Summary.Range).RunAsync(pinnedEverywhere);
        var solved = new SolvedSpline(tuning, mesh, tiling, Offset, stars, stages, sweep);
        return await ConcludeAsync(context, solved, rows => sweep is null ? rows : new SweptResidualUnit(rows));
    }

    public SplineTuner Tuner(IPlanContext context) => new(new TuningStages(context, Sample), Settings, Summary);

    /// <summary>Draws the sample, tunes on it, and builds the mesh.</summary>
    public async Task<SplineTuning?> MeshAsync(IPlanContext context)
    {
        double share = Settings.Interpolate ? 1 : SiteSample.Share(Data.RowsUsed);
        await context.RunAsync(SampleBlocks.Stage, "Sampling", Data.Blocks.Select(block => new SampleUnit(block, Offset, share)));
        return await Tuner(context).RunAroundAsync(rule => MeshAsync(context, rule));
    }

    /// <summary>Whether, by the moments, data hold the spline firmly in every ring.</summary>
    public bool IsPinnedEverywhere(IPlanContext context, Tiling tiling, Penalty penalty, MeshSummary mesh)
    {
        int Empty(int tile) => new BlockReader(context.Read(new BlockId(MomentsUnit.Stage, tile))).NextValue<int>();
        return Enumerable.Range(0, tiling.Count()).Sum(Empty) == 0
            && SchwarzSchedule.IsLocal(penalty, Data.TotalWeight, mesh.MedianEdge);
    }

    /// <summary>Finds the residuals, with the units that <paramref name="measure"/> makes, and then the outputs.</summary>
    public async Task<JobResult> ConcludeAsync(IPlanContext context, SolvedSpline solved, Func<ResidualUnit, WorkUnit> measure)
    {
        (SplineTuning? tuning, MeshSummary mesh, Tiling tiling, double offset, SchwarzOutcome stars, StarStages stages, _) =
            solved;
        StitchedSpline spline = stages.Result;
        Penalty penalty = tuning?.Penalty ?? Settings.InterpolationPenalty();
        (TileFit whole, double jump, double slopeJump) = await CompareAsync(context, solved, measure);
        var fit = new FitReport(Data, Settings, tuning, penalty, mesh, stars, whole, jump, slopeJump);
        JsonArray warnings = fit.Warnings(whole.Overshoot.Warning(Settings.Interpolate, penalty, Summary.Range));
        JsonObject report = fit.Describe();
        BlockId model = await context.RunAsync(ModelUnit.Stage, "Stitching", new ModelUnit(
            spline, offset, tuning?.Penalty ?? default, tiling.Count(), Data.RowsUsed, Summary.MeanWeight, whole.WeightedSquares,
            report.ToJsonString()));

        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [model] };
        foreach (string name in Grids.Keys.Order(StringComparer.Ordinal))
        {
            outputs[name] = outputs.Keys.FirstOrDefault(done => Grids.GetValueOrDefault(done) == Grids[name]) is { } same
                ? outputs[same]
                : await GridRowsUnit.RunAsync(context, $"grid-{outputs.Count}", new SplineFields(model, new()), Grids[name]);
        }

        report["integral"] = whole.Integral + (4 * Math.PI * offset);
        report["convergence"] =
            Convergence.Of(stages.Distances.Index().Select(round => (round.Index + 1, round.Item / Summary.Range)));
        report["warnings"] = warnings;
        return new JobResult(report, outputs);
    }

    private async Task<double> MeshAsync(IPlanContext context, MeshRule? rule)
    {
        IReadOnlyList<BlockRef<ObservationBlock>> points = Settings.Mesh == MeshKind.Points ? MeshPoints : Data.Blocks;
        await context.RunAsync(MeshUnit.Stage, "Meshing", new MeshUnit(Settings, Sample, rule, points));
        return MeshUnit.ReadSummary(context.Read).Summary.MedianEdge;
    }

    private async Task<(StarStages Stages, bool PinnedEverywhere)> PoseAsync(
        IPlanContext context, ProblemBlocks problem, MeshSummary mesh, int[] firstVertex, Sweep? sweep)
    {
        bool pinnedEverywhere = true;
        BlockId? coarse = null;
        if (problem.Tiling is { } tiling)
        {
            // The coarse level needs only the mesh and the sample, so it shares a stage with the moments.
            bool needsCoarse = SchwarzSchedule.NeedsCoarseLevel(Settings, problem.Penalty, firstVertex);
            IEnumerable<WorkUnit> tiles = Enumerable.Range(0, tiling.Count()).Select(
                WorkUnit (tile) =>
                    sweep is null ? new MomentsUnit(Settings.Space, tiling, tile) : new SweptTileUnit(sweep, tile));
            BlockId[] results = await context.RunAsync(
                MomentsUnit.Stage, "Summing moments", needsCoarse ? tiles.Append(new CoarseLevelUnit(Sample)) : tiles);

            pinnedEverywhere = IsPinnedEverywhere(context, tiling, problem.Penalty, mesh);
            coarse = needsCoarse ? results[^1] : null;
        }

        context.Release(sweep is null ? SampleBlocks.Stage : Sweep.Stage);
        return (new StarStages(context, problem, firstVertex, coarse), pinnedEverywhere);
    }

    private async Task<(TileFit Whole, double Jump, double SlopeJump)> CompareAsync(
        IPlanContext context, SolvedSpline solved, Func<ResidualUnit, WorkUnit> measure)
    {
        StitchedSpline spline = solved.Stages.Result;
        Tiling tiling = solved.Tiling;
        double offset = solved.Offset;
        BlockId[] results = await context.RunAsync(ResidualUnit.Stage, "Finding residuals",
        [
            new BorderJumpUnit(spline),
            .. Enumerable.Range(0, tiling.Count()).Select(tile => measure(
                new ResidualUnit(spline, tiling, tile, Data.Minimum - offset, Data.Maximum - offset, Summary.MeanWeight))),
            .. solved.Sweep is null ? [] : new[] { new SampleResidualUnit(spline, Sample, Data.RowsUsed) },
        ]);
        context.Release(solved.Sweep is null ? Tiling.Stage : SampleBlocks.Stage);

        TileFit[] tiles =
            [.. results.Skip(1).Take(tiling.Count()).Select(b => new BlockReader(context.Read(b)).NextValue<TileFit>())];
        Overshoot worst = tiles.MaxBy(tile => tile.Overshoot.Excess).Overshoot;
        var whole = new TileFit(
            tiles.Sum(tile => tile.Squares), tiles.Sum(tile => tile.WeightedSquares), worst with { Value = worst.Value + offset },
            tiles.Sum(tile => tile.Integral));
        whole = solved.Sweep?.Judge(context, whole, results[^1]) ?? whole;
        var jumps = new BlockReader(context.Read(results[0]));
        return (whole, jumps.NextValue<double>(), jumps.NextValue<double>());
    }
}

/// <summary>A fit whose last round of stars has run. <paramref name="Offset"/> is what was taken from the values.</summary>
internal sealed record SolvedSpline(
    SplineTuning? Tuning, MeshSummary Mesh, Tiling Tiling, double Offset, SchwarzOutcome Stars, StarStages Stages,
    Sweep? Sweep = null);

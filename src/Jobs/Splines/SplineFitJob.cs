using System.Text.Json.Nodes;
using Starfit.Formats.Grids;
using Starfit.Jobs.Observations;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines.Evaluating;
using Starfit.Jobs.Splines.Fitting;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Jobs.Splines;

/// <summary>Fits the quintic spline. The outputs are "model", the bytes of the model file, and the values of each grid.</summary>
/// <param name="Data">The observations.</param>
/// <param name="Settings">The settings.</param>
/// <param name="MeshPoints">The vertices, where the mesh is <see cref="MeshKind.Points"/>.</param>
/// <param name="Grids">The grids to evaluate, by the name of their output.</param>
internal sealed record SplineFitJob(
    ObservationSet Data, SplineSettings Settings, IReadOnlyList<BlockId> MeshPoints, IReadOnlyDictionary<string, GridSpec> Grids) : JobSpec
{
    // Empirical: the factorisation's cost for each vertex grows with the size, and the overlap's share shrinks.
    private const int DefaultUnitSize = 3000;

    // A held-out error under this share of the data's range needs no finer mesh.
    private const double NegligibleError = 1e-7;

    private double Offset => Settings.KeepMean ? 0 : Data.Mean;

    private double Range => Data.Maximum > Data.Minimum ? Data.Maximum - Data.Minimum : Math.Max(Math.Abs(Data.Mean), double.Epsilon);

    private SampleBlocks Sample => new(Data.Blocks.Count);

    private double SampleShare => Settings.Interpolate ? 1 : SiteSample.Share(Data.RowsUsed);

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        await context.RunAsync(SampleBlocks.Stage, "Sampling", Data.Blocks.Select(block => new SampleUnit(block, Offset, SampleShare)));
        SplineTuning? tuning = await MeshAndTuneAsync(context);
        (MeshSummary mesh, int[] firstVertex) = MeshUnit.ReadSummary(context);
        Penalty penalty = tuning?.Penalty ?? new Penalty(1, Settings.Tension ?? 0);

        var tiling = Tiling.For(mesh.Triangles, Data);
        await context.RunAsync(Tiling.Stage, "Locating", Data.Blocks.Select(block => new LocateUnit(block, Offset, tiling)));
        var rounds = new StarRounds(context, Settings, penalty, Settings.Interpolate ? null : tiling, firstVertex, Range);
        StarOutcome stars = Settings.Interpolate
            ? await rounds.RunAsync(pinnedEverywhere: true, coarse: null)
            : await SolveLeastSquaresAsync(context, rounds, tiling, mesh, penalty, severalStars: firstVertex.Length > 2);

        var spline = new StitchedSpline(stars.Stage, firstVertex.Length - 1);
        BlockId[] residuals = await context.RunAsync(
            "residuals", "Finding residuals", Enumerable.Range(0, tiling.Count()).Select(tile => new ResidualUnit(spline, tiling, tile)));
        double squares = residuals.Sum(block => new BlockReader(context.Read(block)).NextValue<double>());
        context.Release(Tiling.Stage);

        var fit = new FitReport(Data, Settings, tuning, penalty, mesh, spline.Stars, stars, Math.Sqrt(squares / Data.RowsUsed));
        JsonObject report = fit.Describe();
        BlockId model = await context.RunAsync("model", "Stitching", new ModelUnit(spline, Offset, report.ToJsonString()));
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["model"] = [model] };
        foreach (string name in Grids.Keys.Order(StringComparer.Ordinal))
        {
            string? same = outputs.Keys.FirstOrDefault(done => Grids.GetValueOrDefault(done) == Grids[name]);
            outputs[name] = same is null ? await GridRowsUnit.RunAsync(context, $"grid-{outputs.Count}", model, Grids[name]) : outputs[same];
        }

        report["warnings"] = fit.Warnings();
        return new JobResult(report, outputs);
    }

    /// <summary>An automatic mesh follows the tuning; any other comes first, and sets the resolution to tune at.</summary>
    private async Task<SplineTuning?> MeshAndTuneAsync(IPlanContext context)
    {
        double negligible = NegligibleError * Range * Math.Sqrt(Data.TotalWeight / Data.RowsUsed);
        var tuner = new SplineTuner(new TuningStages(context, Sample), Settings.Smoothing, Settings.Tension, negligible, SampleShare);
        SplineTuning? tuning = Settings is { Mesh: MeshKind.Auto, Interpolate: false }
            ? await tuner.RunAsync(Settings.Resolution * Math.PI / 180)
            : null;

        IReadOnlyList<BlockId> points = Settings.Mesh == MeshKind.Points ? MeshPoints : Data.Blocks;
        int unitSize = Settings.Global ? int.MaxValue : Settings.UnitSize ?? DefaultUnitSize;
        await context.RunAsync(MeshUnit.Stage, "Meshing", new MeshUnit(Settings, Sample, tuning?.Rule, points, unitSize));
        return Settings.Interpolate ? null : tuning ?? await tuner.RunAsync(MeshUnit.ReadSummary(context).Summary.MedianEdge);
    }

    private async Task<StarOutcome> SolveLeastSquaresAsync(
        IPlanContext context, StarRounds rounds, Tiling tiling, MeshSummary mesh, Penalty penalty, bool severalStars)
    {
        // The coarse level needs only the mesh and the sample, so it shares a stage with the moments.
        bool needsCoarse = severalStars && !penalty.IsZero();
        IEnumerable<WorkUnit> tiles = Enumerable.Range(0, tiling.Count()).Select(tile => new MomentsUnit(tiling, tile));
        BlockId[] results = await context.RunAsync(
            MomentsUnit.Stage, "Summing moments", needsCoarse ? tiles.Append(new CoarseLevelUnit(Sample)) : tiles);
        context.Release(SampleBlocks.Stage);

        int empty = results.Take(tiling.Count()).Sum(block => new BlockReader(context.Read(block)).NextValue<int>());
        bool local = !penalty.IsZero() && penalty.Cutoff(Data.TotalWeight / (4 * Math.PI)) * mesh.MedianEdge > MeshRule.ResolvedWavenumber;
        return await rounds.RunAsync(pinnedEverywhere: empty == 0 && local, needsCoarse ? results[^1] : null);
    }
}

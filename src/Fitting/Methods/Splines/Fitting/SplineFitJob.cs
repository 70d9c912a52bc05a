using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Formats.Grids;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Moments;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>Fits a spline. The outputs are "model", the bytes of the model file, and the values of each grid.</summary>
/// <param name="Data">The observations.</param>
/// <param name="Settings">The settings.</param>
/// <param name="MeshPoints">The vertices, where the mesh is <see cref="MeshKind.Points"/>.</param>
/// <param name="Grids">The grids to evaluate, by the name of their output.</param>
internal sealed record SplineFitJob(
    ObservationSet Data, SplineSettings Settings, IReadOnlyList<BlockRef<ObservationBlock>> MeshPoints,
    IReadOnlyDictionary<string, GridSpec> Grids) : JobSpec, IDescribesInputs
{
    public DataSummary Summary => new(Data.RowsUsed, Data.TotalWeight, Data.Mean, Data.Minimum, Data.Maximum);

    public override double UnitMemory() => SplineMemory.OfLargestUnit(Settings, Data.RowsUsed, mayStream: true);

    public InputSummary? DescribeInputs() => Data.Summary();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        var tuning = new TuningStages(context, Settings, Summary);
        SplineSetup setup = await tuning.ChooseAsync(Data.Blocks, MeshPoints);

        var tiling = Tiling.For(setup, Data.RowsUsed);
        PassedRows passed = await PassFor(tiling).RunAsync(context, Data.Blocks, setup.Offset);
        BlockRef<CoarseContent>? coarse = await SumAsync(context, tiling, passed, setup.NeedsCoarseLevel ? tuning.Sample : null);

        // The residuals need the rows if the pass has kept them, and else the sample.
        bool hasRows = passed.Rows is not null;
        context.Release(hasRows ? SampleBlocks.Stage : passed.Stage);
        SolvedSpline solved = await new StarStages(context, setup, tiling, coarse).RunAsync();
        FitQuality quality = await FitQuality.MeasureAsync(context, solved, passed.Rows, hasRows ? null : tuning.Sample);
        context.Release(hasRows ? passed.Stage : SampleBlocks.Stage);

        return await FitOutputs.WriteAsync(context, Data, solved, quality, Grids);
    }

    /// <summary>Sums the tiles. The coarse level needs only the mesh and the sample, so it shares their stage.</summary>
    private static async Task<BlockRef<CoarseContent>?> SumAsync(
        IPlanContext context, Tiling tiling, PassedRows passed, SampleBlocks? coarseSample)
    {
        List<WorkUnit> units = [.. tiling.Map(tile => new TileSumsUnit(tiling, tile, passed.Terms[tile]))];
        if (coarseSample is not null)
            units.Add(new CoarseLevelUnit(coarseSample));
        UnitRef[] results = await context.RunUnitsAsync(TileSumsUnit.Stage, TileSumsUnit.Title, units);
        return coarseSample is null ? null : results[^1].Get(CoarseLevelUnit.Result);
    }

    private IRowPass PassFor(Tiling tiling) => MomentAccumulator.Suits(Settings, tiling.Triangles, Data.RowsUsed)
        ? StreamingPass.For(tiling, Data)
        : new DealingPass(tiling);
}

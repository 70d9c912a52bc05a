using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>
/// A least-squares spline fit that gives what <paramref name="Fit"/> would, and leaves a <see cref="RefitCheckpoint"/>. Where the
/// mesh comes out as it was, only the blocks after the held ones are scanned. docs/datasets.md has the method.
/// </summary>
internal sealed record SplineRefitJob(SplineFitJob Fit, RefitCheckpoint? Last) : JobSpec, IDescribesInputs
{
    private SplineSettings Settings => Fit.Settings;

    private ObservationSet Data => Fit.Data;

    /// <summary>
    /// The share of the tolerance that each of three errors may take: that of the iteration, of reused solutions, and of keeping
    /// the old offset. The rest is for the fresh fit with which this one must agree.
    /// </summary>
    private double Tolerance => (Settings.Tolerance ?? SchwarzSchedule.DefaultTolerance) / 10;

    /// <summary>Interpolation and a mesh of the data change with every row, so nothing of them can be kept.</summary>
    public static bool Serves(SplineSettings settings) => settings is { Interpolate: false, Mesh: not MeshKind.Data };

    public override double UnitMemory() => SplineMemory.OfLargestUnit(Settings, Data.RowsUsed, mayStream: false);

    public InputSummary? DescribeInputs() => Fit.DescribeInputs();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        KeptFit? kept = KeptFit.From(Last);
        Choices choices = await ChooseAsync(context, kept);
        double slack = Tolerance * Fit.Summary.Range;
        CarryOver carried = await CarryOver.FindAsync(context, kept, choices.Setup, slack);
        SplineSetup setup = choices.Setup with { Offset = carried.Offset };

        Tiling tiling = await SumAsync(context, setup, carried);
        var stars = new KeptStars(context, carried, slack);
        SolvedSpline solved = await SolveAsync(context, setup, tiling, stars);
        FitQuality quality = await FitQuality.MeasureAsync(context, solved);
        JobResult result = await FitOutputs.WriteAsync(context, Data, solved, quality, Fit.Grids);

        result.Report["rows_read"] = Data.RowsRead - carried.Rows;
        result.Report["rows_sampled"] = choices.RowsSampled;
        result.Report["subdomains_solved"] = stars.Solved;
        result.Report["refit"] = carried.Kind;
        KeptFit next = await KeptFit.OfAsync(context, solved, stars.Latest, choices.Candidates);
        return result with { Outputs = next.AddTo(result.Outputs) };
    }

    /// <summary>Makes the choices that a fresh fit would, from as few rows as it can.</summary>
    private async Task<Choices> ChooseAsync(IPlanContext context, KeptFit? kept)
    {
        var tuning = new TuningStages(context, Settings, Fit.Summary);
        KeptFit? held = kept is { HeldBlocks: > 0 } ? kept : null;
        bool isFixed = Settings is { Mesh: MeshKind.Octahedron or MeshKind.Icosahedron, Smoothing: not null, Tension: not null };
        if (isFixed && held is not null)
            return new Choices(await tuning.AdoptAsync(held.Mesh), Candidates: [], RowsSampled: 0);

        // The share only falls as rows are added, so what a block gave to one sample holds all that it gives to the next.
        double share = SiteSample.Share(Data.RowsUsed);
        BlockRef<ObservationBlock>[] candidates = [];
        if (!isFixed && share < 1)
        {
            BlockRef<ObservationBlock>[] before = held?.Candidates ?? [];
            IEnumerable<BlockRef<ObservationBlock>> blocks = before.Concat(Data.Blocks.Skip(before.Length));
            candidates = await context.ComputeAsync("thin", "Sampling", blocks.Select(block => new ThinUnit(block, share)));
        }

        SplineSetup setup = await tuning.ChooseAsync(candidates.Length > 0 ? candidates : Data.Blocks, Fit.MeshPoints);
        context.Release(SampleBlocks.Stage);
        return new Choices(setup, candidates, (long)Math.Round(share * Data.RowsUsed));
    }

    /// <summary>Adds the new rows to the sums that are carried over.</summary>
    private async Task<Tiling> SumAsync(IPlanContext context, SplineSetup setup, CarryOver carried)
    {
        // Every later refit pays for each tile with few rows to share out, so many rows get fewer tiles than in a fit.
        long tiledRows = Math.Max(Math.Min(Data.RowsUsed, 1 << 20), Data.RowsUsed / 8);
        var fresh = Tiling.For(setup, tiledRows);
        Tiling tiling =
            fresh with { TrianglesPerTile = carried.TrianglesPerTile ?? fresh.TrianglesPerTile, Detail = SumDetail.Reusable };

        PassedRows added = await new DealingPass(tiling).RunAsync(context, [.. Data.Blocks.Skip(carried.Blocks)], setup.Offset);
        TileSumsUnit UnitOf(int tile) =>
            new(tiling, tile, carried.Sums is null ? added.Terms[tile] : [carried.Sums[tile], .. added.Terms[tile]]);
        await context.RunUnitsAsync(TileSumsUnit.Stage, TileSumsUnit.Title, tiling.Map(UnitOf));
        context.Release(added.Stage);
        return tiling;
    }

    /// <summary>Solves to the refit's own tolerance. The result has the user's, for the report.</summary>
    private async Task<SolvedSpline> SolveAsync(IPlanContext context, SplineSetup setup, Tiling tiling, KeptStars stars)
    {
        BlockRef<CoarseContent>? coarse = setup.NeedsCoarseLevel
            ? await context.ComputeAsync("coarse", "Preparing to solve", new FootprintCoarseUnit(tiling))
            : null;
        SplineSetup strict = setup with { Settings = Settings with { Tolerance = Tolerance } };
        return await new StarStages(context, strict, tiling, coarse, stars).RunAsync() with { Setup = setup };
    }

    /// <param name="Setup">The choices.</param>
    /// <param name="Candidates">The results of the <see cref="ThinUnit"/>s, if any ran.</param>
    /// <param name="RowsSampled">The rows that the choices looked at.</param>
    private sealed record Choices(SplineSetup Setup, BlockRef<ObservationBlock>[] Candidates, long RowsSampled);
}

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// Least squares with kernels at some of the sites. The unknowns are the fit's values at those centres, in which the normal
/// equations are well conditioned; in the kernels' strengths they would be singular to rounding.
/// </summary>
/// <param name="system">The normal equations.</param>
/// <param name="shares">The <see cref="SumSize.Shares"/> of the centres.</param>
/// <param name="offset">What was taken from the values.</param>
internal sealed class CentreFit(CentreSystem system, double[] shares, double offset) : FitProblem
{
    private const double UnitSeconds = 0.5;
    private const double LeastSharedSeconds = 0.1;
    private const int LeastRowsInUnit = 1000;

    public override string Unknowns => "centres";

    public override double DefaultTolerance => 1e-8;

    public override double ProductSeconds => system.Seconds;

    public override IReadOnlyList<RowBatch> Batches => system.Batches;

    /// <summary>One product, and the factor.</summary>
    public static Cost CostOf(RadialKernel kernel, long centres, long rows)
    {
        double seconds = 2e-9 * kernel.PairNanoseconds() * centres * rows;
        double factorBytes = 20.0 * centres * centres;
        double batchBytes = 500.0 * Math.Min(rows, ObservationBlock.Capacity);
        return new Cost(seconds, factorBytes + batchBytes);
    }

    public static async Task<FitProblem> PrepareAsync(
        IPlanContext context, ObservationSet data, RadialKernel kernel, int count, double offset)
    {
        UnitRef chosen = await context.RunUnitAsync("centres", "Choosing centres", new CentresUnit(kernel, data.Blocks, count));
        int found = context.ReadValue(chosen.Get(CentresUnit.Count));
        var space = new CentreSpace(kernel, found, chosen.Get(CentresUnit.Sites), chosen.Get(CentresUnit.Factor));

        double seconds = CostOf(kernel, count, data.RowsUsed).Seconds;
        RowBatch[] batches = Split(data, seconds);
        BlockRef<double[]>[] partials = await context.ComputeAsync(
            "right-side-partial", "Preparing", batches.Select((batch, i) => new CentreRightSideUnit(space, batch, offset, i)));
        BlockRef<double[]> moments = await TreeSum.SumAsync(context, "right-side", "Preparing", partials, VectorSumUnit.Of);
        context.Release("right-side-partial");

        double[] shares = context.ReadArray(chosen.Get(CentresUnit.Shares));
        return new CentreFit(new CentreSystem(space, batches, moments, seconds), shares, offset);
    }

    public override Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held) =>
        Task.FromResult<LinearSystem>(system);

    public override async Task<Expansion> FieldAsync(
        IPlanContext context, string name, BlockRef<double[]> solution, HoldOut? held)
    {
        CentreSpace space = system.Space;
        UnitRef interpolant = await context.RunUnitAsync(name, "Finding the strengths", new InterpolantUnit(space, solution));
        var sources = new Sources(space.Batch(), interpolant.Get(InterpolantUnit.Strengths));
        Series? polynomial =
            space.Kernel.Unpenalised() is { } basis ? new Series(basis, interpolant.Get(InterpolantUnit.Polynomial)) : null;
        return new Expansion(polynomial, new Centres(new PairPart(space.Kernel), [sources], space.Count, shares), offset);
    }

    /// <summary>Slices each block into short units, and into two at least where a product is worth sharing.</summary>
    private static RowBatch[] Split(ObservationSet data, double productSeconds)
    {
        int fewest = productSeconds > LeastSharedSeconds ? 2 : 1;
        long most = Math.Max(1, data.RowsUsed / data.Blocks.Count / LeastRowsInUnit);
        double wanted = Math.Ceiling(productSeconds / data.Blocks.Count / UnitSeconds);
        int slices = (int)Math.Min(Math.Max(wanted, fewest), most);
        return [.. data.Blocks.SelectMany(block =>
            Enumerable.Range(0, slices).Select(slice => new BlockBatch([block]) { Slice = slice, Slices = slices }))];
    }
}

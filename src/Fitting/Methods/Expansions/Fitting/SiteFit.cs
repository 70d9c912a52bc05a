using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A fit by one copy of a kernel at each site, whose strengths are the unknowns. With a kernel that is a finite series, this is
/// CGNE. A product is a kernel sum from the sites to themselves.
/// </summary>
internal sealed class SiteFit(Kernel kernel, SiteSum sum, double offset, TrialSettings trials, RepeatedRows repeats) : FitProblem
{
    private const int FactorRowsInUnit = 20_000;

    public override string Unknowns => "sites";

    public override double DefaultTolerance => 1e-8;

    public override double ProductSeconds => sum.Seconds();

    public override TrialSettings Trials => trials;

    public override RepeatedRows Repeats => repeats;

    public override IReadOnlyList<RowBatch> Batches => sum.Targets;

    public override IReadOnlyList<BlockRef<ObservationBlock>> Sites => sum.AllSites().Blocks;

    /// <summary>One product, and the preconditioner and vectors of the iteration.</summary>
    public static Cost CostOf(SumRecipe recipe, SumSize size)
    {
        Cost product = recipe.CostFor(size);
        return product with { Bytes = product.Bytes + (900.0 * size.Sources) };
    }

    public static async Task<SiteFit> PrepareAsync(
        IPlanContext context, ObservationSet data, Kernel kernel, SumRecipe recipe, double[] shares, double offset)
    {
        UnitRef merging =
            await context.RunUnitAsync("sites", "Merging repeated sites", new SitesUnit(data.Blocks, kernel as RadialKernel));
        SiteSummary sites = context.ReadValue(merging.Get(SitesUnit.Summary));
        BlockBatch[] batches = BlockBatch.Split(
            merging.GetRows(SitesUnit.Sites, sites.Count), sites.Count, RowBatch.RowsFor(recipe.Series?.Basis, recipe.Pairs));

        // Slicing looks only at what a field consists of, so this one needs no numbers.
        var shape = new Expansion(
            recipe.Series is { } series ? new Series(series.Basis, default, series.Tolerance) : null,
            recipe.Pairs is { } pairs ? new Centres(pairs, [], sites.Count, shares) : null);
        var sum = new SiteSum(recipe, new SumSize(sites.Count, sites.Count, shares), batches, shape.Sliced(batches, sites.Count));
        double heavy = kernel.Peak() * data.TotalWeight / sites.Count;
        var trials = new TrialSettings(heavy, heavy / 100, sites.CellSide);
        return new SiteFit(kernel, sum, offset, trials, new RepeatedRows(data.RowsUsed - sites.Count, sites.Conflicting));
    }

    public SiteSystem Unpreconditioned(double smoothing, HoldOut? held) => new(sum, offset, smoothing, held, []);

    public async Task<SiteSystem> PreconditionedAsync(StageScope scope, string name, double smoothing, HoldOut? held)
    {
        SiteSystem system = Unpreconditioned(smoothing, held);
        if (kernel is not RadialKernel radial)
            return system;

        // Interpolation is the harder system and is solved once, so it gets as many neighbours as a second or two can buy.
        int width = smoothing > 0 ? 30 : (int)Math.Clamp(Math.Cbrt(2e9 / sum.Size.Sources), 30, 120);
        int slices = (int)((sum.Size.Sources + FactorRowsInUnit - 1) / FactorRowsInUnit);
        IEnumerable<VecchiaUnit> units =
            Enumerable.Range(0, slices).Select(slice => new VecchiaUnit(system, radial, width, slice, slices));
        return system with { Factor = await scope.ComputeAsync($"{name}-factor", scope.Title, units) };
    }

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held) =>
        await PreconditionedAsync(scope, name, smoothing, held);

    public override async Task<Expansion> FieldAsync(
        IPlanContext context, string name, BlockRef<double[]> solution, HoldOut? held)
    {
        Expansion field = await sum.FieldOfAsync(context, name, solution, offset);
        return field.Series is null ? field : field with { Series = field.Series with { Tolerance = Series.ModelTolerance } };
    }
}

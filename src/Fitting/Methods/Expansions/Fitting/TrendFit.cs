using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A <see cref="SiteFit"/> beside which a polynomial goes free, as in a surface spline: (18) of Hangelbroek and Schmid. The
/// iteration stays among the strengths that are orthogonal to the polynomials, and the polynomial is what they leave.
/// </summary>
internal sealed class TrendFit(SiteFit sites, RadialKernel kernel, HarmonicBasis polynomials) : FitProblem
{
    /// <summary>Up to so many sites the preconditioner is the dense factor, and the iteration only refines.</summary>
    public const int MostDenseSites = 2000;

    public override string Unknowns => sites.Unknowns;

    public override double DefaultTolerance => sites.DefaultTolerance;

    public override double ProductSeconds => sites.ProductSeconds;

    public override TrialSettings Trials => sites.Trials;

    public override RepeatedRows Repeats => sites.Repeats;

    public override IReadOnlyList<RowBatch> Batches => sites.Batches;

    public override IReadOnlyList<BlockRef<ObservationBlock>> Sites => sites.Sites;

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held)
    {
        SiteSystem bare = sites.Unpreconditioned(smoothing, held);
        if (bare.Sum.Size.Sources > MostDenseSites)
            return new TrendSystem(await sites.PreconditionedAsync(scope, name, smoothing, held), polynomials, null);
        BlockRef<double[]> factor = await scope.ComputeAsync($"{name}-factor", scope.Title, new DenseFactorUnit(bare, kernel));
        return new TrendSystem(bare, polynomials, factor);
    }

    public override async Task<Expansion> FieldAsync(
        IPlanContext context, string name, BlockRef<double[]> solution, HoldOut? held)
    {
        Expansion field = await sites.FieldAsync(context, name, solution, held);
        BlockRef<double[]>[] values = await SumSteps.EvaluateAsync(context, $"{name}-values", field, Batches);
        var system = new TrendSystem(sites.Unpreconditioned(0, held), polynomials, null);
        BlockRef<double[]> coefficients = await context.ComputeAsync(
            $"{name}-trend", "Fitting the polynomial", new TrendUnit(system, values, field.Series?.Coefficients));
        HarmonicBasis longer = field.Series is { } series && series.Basis.Count >= polynomials.Count ? series.Basis : polynomials;
        return field with { Series = new Series(longer, coefficients) };
    }
}

/// <summary>The weighted least-squares polynomial through what the kernels leave of the data, added to their series.</summary>
internal sealed record TrendUnit(TrendSystem System, IReadOnlyList<BlockRef<double[]>> Values, BlockRef<double[]>? Series)
    : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context)
    {
        double[] data = System.Sites.AllRows(context).Values!;
        double[] residuals = [.. data.Zip(Values.SelectMany(context.ReadArray), (value, fitted) => value - fitted)];
        double[] weights = System.Sites.Weights(context);
        double[] polynomial = new Trend(System.Tabulate(context), values => Vectors.Times(values, weights)).Split(residuals, []);

        double[] series = Series is { } block ? context.ReadArray(block) : [];
        Array.Resize(ref series, Math.Max(series.Length, polynomial.Length));
        Vectors.Add(series.AsSpan(0, polynomial.Length), polynomial);
        return Block.Of(series);
    }
}

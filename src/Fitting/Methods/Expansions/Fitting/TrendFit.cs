using System.Diagnostics.CodeAnalysis;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A <see cref="SiteFit"/> beside which a polynomial goes free, as in a surface spline: (18) of Hangelbroek and Schmid. The
/// iteration stays among the strengths that are orthogonal to the polynomials, and the polynomial is what they leave.
/// </summary>
internal sealed class TrendFit : FitProblem
{
    /// <summary>Up to so many sites the preconditioner is the dense factor, and the iteration only refines.</summary>
    public const int MostDenseSites = 2000;

    private readonly SiteFit _sites;
    private readonly RadialKernel _kernel;
    private TrendSystem? _last;

    [SetsRequiredMembers]
    public TrendFit(SiteFit sites, RadialKernel kernel)
    {
        _sites = sites;
        _kernel = kernel;
        Smoothings = sites.Smoothings;
        CellSide = sites.CellSide;
        Repeats = sites.Repeats;
    }

    public override string Unknowns => "sites";

    public override double DefaultTolerance => _sites.DefaultTolerance;

    public override double ProductSeconds => _sites.ProductSeconds;

    public override IReadOnlyList<RowBatch> Batches => _sites.Batches;

    public override IReadOnlyList<BlockRef<ObservationBlock>> Sites => _sites.Sites;

    public override async Task<LinearSystem> SystemAsync(
        IPlanContext context, StageScope scope, string name, double smoothing, HoldOut? held)
    {
        SiteSystem bare = _sites.Unconditioned(smoothing, held);
        if (bare.Sum.Size.Sources > MostDenseSites)
            return _last = new TrendSystem(
                (SiteSystem)await _sites.SystemAsync(context, scope, name, smoothing, held), _kernel.Unpenalised()!, null);
        return _last = new TrendSystem(
            bare, _kernel.Unpenalised()!, await scope.RunAsync($"{name}-factor", "", new DenseFactorUnit(bare, _kernel)));
    }

    /// <summary>The solution must be that of the last system.</summary>
    public override async Task<Expansion> FieldAsync(IPlanContext context, string name, BlockId solution)
    {
        Expansion field = await _sites.FieldAsync(context, name, solution);
        BlockId[] values = await SumSteps.EvaluateAsync(context, $"{name}-values", field, Batches);
        BlockId series = await context.RunAsync(
            $"{name}-trend", "Fitting the polynomial", new TrendUnit(_last!, values, field.Series?.Coefficients));
        bool longer = field.Series?.Basis.Count >= _last!.Polynomials.Count;
        return field with { Series = new Series(longer ? field.Series!.Basis : _last.Polynomials, series) };
    }
}

/// <summary>A <see cref="SiteSystem"/> with the polynomials projected out on both sides.</summary>
internal sealed record TrendSystem(SiteSystem Sites, HarmonicBasis Polynomials, BlockId? Dense) : LinearSystem
{
    /// <summary>Values that a polynomial meets to this share of their size are that polynomial.</summary>
    private const double Rounding = 1e-13;

    public override (double Seconds, int Units) ProductCost() => Sites.ProductCost();

    public double[][] Tabulate(IUnitContext context) => context.Cached(
        "polynomials", () => Trend.Tabulate(Polynomials, Sites.Sum.AllRows(context).Nodes),
        made => made.Sum(column => 8L * column.Length));

    public override double[] RightSide(IUnitContext context)
    {
        double[] values = Sites.RightSide(context), rest = Projected(context, Projected(context, values));
        return Vectors.Dot(rest, rest) > Rounding * Rounding * Vectors.Dot(values, values) ? rest : new double[rest.Length];
    }

    public override Task<BlockId[]> MultiplyAsync(IPlanContext context, string name, BlockId vector) =>
        Sites.MultiplyAsync(context, name, vector);

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockId> pieces, double[] vector) =>
        Projected(context, Sites.Assemble(context, pieces, vector));

    public override double[] Admit(IUnitContext context, double[] guess) => Projected(context, guess);

    public override LinearMap Preconditioner(IUnitContext context)
    {
        LinearMap inverse = Dense is { } dense
            ? DenseFactorUnit.Inverse(context.Read(dense), Sites.Weights(context))
            : Sites.Preconditioner(context);
        Trend trend = context.Cached(
            $"{(Dense ?? Sites.Factor[0]).Stage}/trend", () => new Trend(Tabulate(context), inverse), made => made.Bytes);
        return residual =>
        {
            double[] strengths = inverse(residual);
            trend.Split(residual, strengths);
            return Projected(context, strengths);
        };
    }

    /// <summary>A vector on the rows in use, less its nearest polynomial there.</summary>
    private double[] Projected(IUnitContext context, double[] vector)
    {
        double[] Used(double[] all) => [.. all.Zip(Sites.Weights(context), (entry, weight) => weight > 0 ? entry : 0)];
        double[] rest = [.. vector];
        context.Cached($"trend {Sites.Held}", () => new Trend(Tabulate(context), Used), made => made.Bytes).Split(vector, rest);
        return rest;
    }
}

/// <summary>The dense factor of a <see cref="SiteSystem"/> on the rows that are not held out.</summary>
internal sealed record DenseFactorUnit(SiteSystem System, RadialKernel Kernel) : WorkUnit
{
    public static LinearMap Inverse(byte[] factor, double[] weights) => vector =>
    {
        int[] used = Used(weights);
        double[] result = new double[vector.Length];
        foreach ((int row, double entry) in used.Zip(
            DenseCholesky.Solve(factor.AsDoubles(), Array.ConvertAll(used, row => vector[row]))))
            result[row] = entry;
        return result;
    };

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] weights = System.Weights(context);
        int[] used = Used(weights);
        double[][] points = Kernel.Embed(System.Sum.AllRows(context).Nodes.Pick(used));
        return [KernelMatrix.Factor(Kernel, points, Array.ConvertAll(used, row => System.Smoothing / weights[row])).ToBlock()];
    }

    private static int[] Used(double[] weights) => [.. Enumerable.Range(0, weights.Length).Where(row => weights[row] > 0)];
}

/// <summary>The weighted least-squares polynomial through what the kernels leave of the data, added to their series.</summary>
internal sealed record TrendUnit(TrendSystem System, IReadOnlyList<BlockId> Values, BlockId? Series) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] rest = [.. Values.SelectMany(context.ReadVector).Zip(
            System.Sites.Sum.AllRows(context).Values!, (fitted, value) => value - fitted)];
        double[] weights = System.Sites.Weights(context), series = Series is { } block ? context.ReadVector(block) : [];
        double[] trend = new Trend(System.Tabulate(context), values => Vectors.Times(values, weights)).Split(rest, []);
        (double[] longer, double[] shorter) = series.Length >= trend.Length ? (series, trend) : (trend, series);
        Vectors.Add(longer.AsSpan(0, shorter.Length), shorter);
        return [longer.ToBlock()];
    }
}

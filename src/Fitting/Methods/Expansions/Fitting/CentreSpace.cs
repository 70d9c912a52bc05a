using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>The strengths of kernels at centres, and the coefficients of the polynomial beside them.</summary>
internal sealed record Interpolant(double[] Strengths, double[] Polynomial);

/// <summary>The interpolants on the centres that a <see cref="CentresUnit"/> chose.</summary>
/// <param name="Kernel">The kernel.</param>
/// <param name="Count">The number of centres.</param>
/// <param name="Sites">The centres. Their values count the sampled sites that are nearest to them.</param>
/// <param name="Factor">The Cholesky factor of their kernel matrix.</param>
internal sealed record CentreSpace(RadialKernel Kernel, int Count, BlockRef<ObservationBlock> Sites, BlockRef<double[]> Factor)
{
    public BlockBatch Batch() => new([Sites]);

    public Interpolant Interpolate(IUnitContext context, double[] values) => Solve(context, values, []);

    /// <summary>The adjoint of <see cref="Interpolate"/>, for the moments of <see cref="CentreBasis.Adjoint"/>.</summary>
    public double[] InterpolateAdjoint(IUnitContext context, ReadOnlySpan<double> moments) =>
        Solve(context, moments[..Count].ToArray(), moments[Count..]).Strengths;

    /// <summary>The basis at the rows of a batch, which is kept for the later rounds.</summary>
    public CentreBasis At(IUnitContext context, RowBatch batch)
    {
        Rows rows = batch.Keep(context);
        return new CentreBasis(
            Kernel,
            context.CachedColumns("centres", () => Kernel.Embed(Batch().Keep(context).Nodes)),
            context.CachedColumns($"points {batch.Key()}", () => Kernel.Embed(rows.Nodes)),
            context.CachedColumns($"polynomials {batch.Key()}", () => Trend.Tabulate(Kernel.Unpenalised(), rows.Nodes)),
            rows.Weights);
    }

    /// <summary>Solves the saddle-point system of interpolation, which is symmetric.</summary>
    private Interpolant Solve(IUnitContext context, double[] values, ReadOnlySpan<double> polynomialMoments)
    {
        Block<double[]> factor = context.Copy(Factor);
        double[] Inverse(double[] vector) => DenseCholesky.Solve(factor.AsSpan(), vector);
        Trend MakeTrend() => new(Trend.Tabulate(Kernel.Unpenalised(), Batch().Keep(context).Nodes), Inverse);

        Trend trend = context.Cached("centres' trend", MakeTrend, made => made.Bytes);
        double[] strengths = Inverse(values);
        double[] polynomial = trend.Split(values, strengths, polynomialMoments);
        return new Interpolant(strengths, polynomial);
    }
}

/// <summary>The kernel at each centre, and then each polynomial, as functions on some weighted rows.</summary>
internal sealed class CentreBasis(
    RadialKernel kernel, double[][] centres, double[][] points, double[][] polynomials, double[]? weights)
{
    /// <summary>The interpolant's value at each row.</summary>
    public double[] Forward(Interpolant interpolant)
    {
        double[] values = new double[points[0].Length];
        PairSums.AddAll(kernel, centres, interpolant.Strengths, points, values);
        foreach ((double[] polynomial, double coefficient) in polynomials.Zip(interpolant.Polynomial))
            Vectors.Add(values, polynomial, coefficient);
        return values;
    }

    /// <summary>The moments: for each function, the weighted sum over the rows of its product with the values.</summary>
    public double[] Adjoint(double[] values)
    {
        double[] weighted = weights is null ? values : Vectors.Times(values, weights);
        double[] kernelMoments = new double[centres[0].Length];
        PairSums.AddAll(kernel, points, weighted, centres, kernelMoments);
        return [.. kernelMoments, .. polynomials.Select(polynomial => Vectors.Dot(polynomial, weighted))];
    }
}

/// <summary>The <see cref="Interpolant"/> of some values at the centres.</summary>
internal sealed record InterpolantUnit(CentreSpace Space, BlockRef<double[]> Values) : WorkUnit
{
    public static readonly Part<double[]> Strengths = new(0);
    public static readonly Part<double[]> Polynomial = new(1);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Interpolant found = Space.Interpolate(context, context.ReadArray(Values));
        return new UnitOutput { { Strengths, Block.Of(found.Strengths) }, { Polynomial, Block.Of(found.Polynomial) } };
    }
}

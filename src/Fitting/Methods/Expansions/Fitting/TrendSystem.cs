using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>A <see cref="SiteSystem"/> with the polynomials projected out on both sides.</summary>
internal sealed record TrendSystem(SiteSystem Sites, HarmonicBasis Polynomials, BlockRef<double[]>? DenseFactor) : LinearSystem
{
    /// <summary>Values that a polynomial meets to this share of their size are that polynomial.</summary>
    private const double Rounding = 1e-13;

    public override (double Seconds, int Units) ProductCost() => Sites.ProductCost();

    public double[][] Tabulate(IUnitContext context) =>
        context.CachedColumns("polynomials", () => Trend.Tabulate(Polynomials, Sites.AllRows(context).Nodes));

    public override double[] RightSide(IUnitContext context)
    {
        double[] values = Sites.RightSide(context);
        double[] rest = Projected(context, Projected(context, values));
        return Vectors.Dot(rest, rest) > Rounding * Rounding * Vectors.Dot(values, values) ? rest : new double[rest.Length];
    }

    public override Task<IReadOnlyList<BlockRef<double[]>>> MultiplyAsync(
        IPlanContext context, string name, BlockRef<double[]> vector) => Sites.MultiplyAsync(context, name, vector);

    public override double[] Assemble(IUnitContext context, IReadOnlyList<BlockRef<double[]>> pieces, double[] vector) =>
        Projected(context, Sites.Assemble(context, pieces, vector));

    public override double[] InitialGuess(IUnitContext context, double[] guess) => Projected(context, guess);

    public override LinearMap Preconditioner(IUnitContext context)
    {
        LinearMap inverse = DenseFactor is { } dense ? DenseInverse(context, dense) : Sites.Preconditioner(context);

        // Under the name of the factor's stage, the trend is released with it.
        string stage = (DenseFactor?.Id ?? Sites.Factor[0].Id).Stage;
        Trend trend = context.Cached($"{stage}/trend", () => new Trend(Tabulate(context), inverse), made => made.Bytes);
        return residual =>
        {
            double[] strengths = inverse(residual);
            trend.Split(residual, strengths);
            return Projected(context, strengths);
        };
    }

    private LinearMap DenseInverse(IUnitContext context, BlockRef<double[]> block)
    {
        Block<double[]> factor = context.Copy(block);
        int[] used = Sites.UsedRows(context);
        return vector =>
        {
            double[] solved = DenseCholesky.Solve(factor.AsSpan(), Array.ConvertAll(used, row => vector[row]));
            double[] result = new double[vector.Length];
            for (int i = 0; i < used.Length; i++)
                result[used[i]] = solved[i];
            return result;
        };
    }

    /// <summary>A vector on the rows in use, less its nearest polynomial there.</summary>
    private double[] Projected(IUnitContext context, double[] vector)
    {
        double[] Used(double[] all) => [.. all.Zip(Sites.Weights(context), (entry, weight) => weight > 0 ? entry : 0)];
        Trend trend = context.Cached($"trend {Sites.Held}", () => new Trend(Tabulate(context), Used), made => made.Bytes);
        double[] rest = [.. vector];
        trend.Split(vector, rest);
        return rest;
    }
}

/// <summary>The Cholesky factor of a <see cref="SiteSystem"/> on the rows that are not held out.</summary>
internal sealed record DenseFactorUnit(SiteSystem System, RadialKernel Kernel) : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context)
    {
        int[] used = System.UsedRows(context);
        double[][] points = Kernel.Embed(System.AllRows(context).Nodes.Pick(used));
        return Block.Of(KernelMatrix.Factor(Kernel, points, System.Ridge(context, used)));
    }
}

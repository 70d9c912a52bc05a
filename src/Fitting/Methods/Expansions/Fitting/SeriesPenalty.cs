using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>The penalty Σ pᵢ·cᵢ²: a kernel's own norm if there is one, and else a power of the Laplacian's eigenvalues.</summary>
internal sealed record SeriesPenalty(HarmonicBasis Basis, Kernel? Kernel, double Order)
{
    /// <summary>A function that a kernel lacks gets this share of its peak, which pins it to zero.</summary>
    private const double LeastShare = 1e-40;

    public double[] Factors(IUnitContext context) => context.CachedVector("penalty", Compute);

    private double[] Compute()
    {
        if (Kernel is null)
            return Array.ConvertAll(Basis.Eigenvalues(), eigenvalue => Math.Pow(eigenvalue, Order));
        double least = LeastShare * Kernel.Peak();
        return Array.ConvertAll(Kernel.Spectrum(Basis), factor => 1 / Math.Max(factor, least));
    }
}

/// <param name="CellSide">That of the cells to hold out.</param>
/// <param name="CoarseFactor">The penalty's factor for a coarse function.</param>
/// <param name="FinestFactor">That for the finest function that the rows can see.</param>
internal readonly record struct PenaltySurvey(double CellSide, double CoarseFactor, double FinestFactor);

internal sealed record PenaltySurveyUnit(SeriesPenalty Penalty, IReadOnlyList<BlockRef<ObservationBlock>> Blocks, long RowCount)
    : WorkUnit<PenaltySurvey>
{
    public override Block<PenaltySurvey> Compute(IUnitContext context)
    {
        double[] factors = [.. Penalty.Factors(context).Where(factor => factor > 0).DefaultIfEmpty(1)];
        Array.Sort(factors);
        int seen = (int)Math.Min(factors.Length, RowCount);
        double halfWave = 180 / Math.Sqrt(Math.Max(4, Penalty.Basis.Eigenvalues().Max()));
        double side = HoldOut.SideFor(Rows.Sample(context, Blocks, 4000), halfWave, 400);
        return Block.OfValue(new PenaltySurvey(side, factors[seen / 16], factors[seen - 1]));
    }
}

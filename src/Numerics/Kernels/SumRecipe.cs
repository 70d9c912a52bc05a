using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Kernels;

/// <summary>Summed by an adjoint transform, the kernel's spectrum and a forward transform, each of the given tolerance.</summary>
internal sealed record SeriesPart(HarmonicBasis Basis, Kernel Kernel, double Tolerance);

/// <summary>Summed pair by pair, over the pairs whose squared distance is under <paramref name="Reach"/>.</summary>
internal sealed record PairPart(RadialKernel Kernel, double Reach = double.PositiveInfinity)
{
    public Cost CostFor(SumSize size)
    {
        const double Batch = SumRecipe.MostBatchRows;
        double sources = size.Sources;
        double targets = size.Targets;
        double bytes = 80 * (Math.Min(sources, Batch) + Math.Min(targets, Batch));
        double all = sources * targets;
        double each = 1e-9 * Kernel.PairNanoseconds();
        if (double.IsInfinity(Reach))
            return new Cost((all * each) + 1e-5, bytes);

        // Empirical: whole leaves of both trees meet, in every pair of batches, and the trees take time to build.
        double leaves = (200 * targets * Math.Ceiling(sources / Batch)) + (30 * sources * Math.Ceiling(targets / Batch));
        double near = all * size.ShareWithin(Reach);
        double pairs = Math.Min(all, near + leaves + (2 * Math.Sqrt(near * leaves)));
        return new Cost((pairs * each) + (3e-7 * (sources + targets)) + 1e-5, bytes);
    }
}

/// <summary>A way to sum a kernel: as a series, over pairs, or as the sum of both.</summary>
/// <param name="Series">The smooth part.</param>
/// <param name="Pairs">The rest.</param>
/// <param name="Bound">On the largest error, as a share of the sources' absolute sum.</param>
internal sealed record SumRecipe(SeriesPart? Series, PairPart? Pairs, double Bound)
{
    /// <summary>The least tolerance that a transform can meet.</summary>
    public const double FinestTransform = 2e-14;

    /// <summary>The most rows that a unit takes at once.</summary>
    public const int MostBatchRows = 1 << 21;

    public string Method => Pairs is null ? "transform"
        : Series is not null ? "transform+near-field"
        : double.IsFinite(Pairs.Reach) ? "near-field"
        : "direct";

    public static SumRecipe Direct(RadialKernel kernel) => new(null, new PairPart(kernel), 0);

    /// <summary>
    /// The kernel cut off at a basis, with transforms that add at most <paramref name="allowance"/> to the error.
    /// </summary>
    /// <param name="basis">The basis.</param>
    /// <param name="kernel">The kernel.</param>
    /// <param name="tail">The bound on what is cut off.</param>
    /// <param name="allowance">If no transform is that accurate, the bound says so.</param>
    public static SumRecipe Truncated(HarmonicBasis basis, Kernel kernel, double tail, double allowance)
    {
        // Each of the two transforms errs by its tolerance, relative to the kernel's peak, and by a rounding for each degree.
        double tolerance = Math.Clamp(allowance / (2 * kernel.Peak()), FinestTransform, 1e-3);
        double error = 2 * kernel.Peak() * Math.Max(tolerance, 1e-16 * basis.Degrees().Max());
        return new SumRecipe(new SeriesPart(basis, kernel, tolerance), null, tail + error);
    }

    /// <summary>The cheapest that fits in memory, or else the cheapest.</summary>
    public static SumRecipe Cheapest(IEnumerable<SumRecipe> recipes, SumSize size, long memoryBytes) => recipes
        .Select(recipe => (Recipe: recipe, Cost: recipe.CostFor(size)))
        .MinBy(each => (each.Cost.Bytes > memoryBytes, each.Cost.Seconds)).Recipe;

    /// <summary>One transform at this many nodes, batch by batch.</summary>
    public static Cost TransformCost(HarmonicBasis basis, double tolerance, long nodes)
    {
        long batches = Math.Max(1, (nodes + MostBatchRows - 1) / MostBatchRows);
        Cost one = basis.CostAt(nodes / batches, tolerance);
        return new Cost(batches * one.Seconds, one.Bytes + (16.0 * basis.Count));
    }

    public Cost CostFor(SumSize size) => (Pairs?.CostFor(size) ?? default) + SeriesCost(size.Sources) + SeriesCost(size.Targets);

    private Cost SeriesCost(long nodes) => Series is null ? default : TransformCost(Series.Basis, Series.Tolerance, nodes);
}

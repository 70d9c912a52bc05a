using Starfit.Numerics.Fourier;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Bisphere;

/// <summary>
/// Products of a <see cref="SphericalHarmonics"/> function of the first point and one of the second. Coefficients are a matrix
/// with a row for each of the first. Nodes are the two longitudes and latitudes, in turn.
/// </summary>
internal sealed record BisphereBasis(int First, int Second) : GriddedBasis<TorusGrid>
{
    /// <summary>Beyond this on both spheres, the coefficients cannot be counted in 32 bits.</summary>
    public const int MaxDegree = 200;

    public override long Count => (long)SphericalHarmonics.Count(First) * SphericalHarmonics.Count(Second);

    public override int Coordinates => 4;

    public override double[] Eigenvalues() => Combine(l => l * (l + 1.0), l => l * (l + 1.0), (a, b) => a + b);

    public override int[] Degrees() => [First, Second];

    public override int DegreeLimit() => MaxDegree;

    /// <summary>For each function, a combination of a number for its degree on each sphere.</summary>
    public double[] Combine(Func<int, double> first, Func<int, double> second, Func<double, double, double> combine)
    {
        double[] columns = SphericalHarmonics.PerDegree(Second, second);
        return [.. SphericalHarmonics.PerDegree(First, first).SelectMany(row => columns.Select(column => combine(row, column)))];
    }

    public override TorusGrid GridFor(long nodes, double tolerance)
    {
        TorusAxis[] axes =
            [new(First, Polar: false), new(First, Polar: true), new(Second, Polar: true), new(Second, Polar: false)];
        return TorusGrid.For(axes, nodes, tolerance);
    }

    protected override NodeTransform Plan<T>(Nodes nodes, TorusGrid? grid, int threads) => grid is null
        ? new DirectBisphereTransform<T>(this, nodes, threads)
        : new FastBisphereTransform<T>(this, grid, nodes, threads);

    /// <summary>The constants are empirical, in nanoseconds.</summary>
    protected override Cost DirectCost(long nodes)
    {
        double functions = SphericalHarmonics.Count(First) + SphericalHarmonics.Count(Second);
        return new Cost(1e-9 * (nodes + 50) * ((0.055 * Count) + (1.5 * functions) + 30), (16.0 * Count) + (48.0 * nodes));
    }

    protected override Cost FastCost(long nodes, TorusGrid grid) => grid.CostAt(nodes);

    protected override double MostGridBytes() => 2e9;
}

using Starfit.Numerics.Fourier;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Bisphere;

/// <summary>
/// Products of a <see cref="SphericalHarmonics"/> function of the first point and one of the second. Coefficients are a matrix
/// with a row for each of the first. Nodes are the two longitudes and latitudes, in turn.
/// </summary>
internal sealed record BisphereBasis(int First, int Second) : HarmonicBasis
{
    /// <summary>Beyond this on both spheres, the coefficients cannot be counted in 32 bits.</summary>
    public const int MaxDegree = 200;

    public override long Count => (long)SphericalHarmonics.Count(First) * SphericalHarmonics.Count(Second);

    public override int Coordinates => 4;

    public override NodeTransform At(Nodes nodes, double tolerance, int threads = 1) =>
        At(nodes, CheaperGrid(nodes.Count, tolerance), threads);

    /// <summary>The fast transform on a given grid, or the direct one with none.</summary>
    public NodeTransform At(Nodes nodes, TorusGrid? grid, int threads = 1, SimdWidth width = SimdWidth.Best)
    {
        var planner = new Planner(this, grid, nodes, threads);
        width.Run(ref planner);
        return planner.Transform!;
    }

    public override Cost CostAt(long nodes, double tolerance) =>
        CheaperGrid(nodes, tolerance)?.CostAt(nodes) ?? DirectCost(nodes);

    public override double[] Eigenvalues() => Combine(l => l * (l + 1.0), l => l * (l + 1.0), (a, b) => a + b);

    public override int[] Degrees() => [First, Second];

    public override int DegreeLimit() => MaxDegree;

    /// <summary>For each function, a combination of a number for its degree on each sphere.</summary>
    public double[] Combine(Func<int, double> first, Func<int, double> second, Func<double, double, double> combine)
    {
        double[] columns = SphericalHarmonics.PerDegree(Second, second);
        return [.. SphericalHarmonics.PerDegree(First, first).SelectMany(row => columns.Select(column => combine(row, column)))];
    }

    public TorusGrid GridFor(long nodes, double tolerance) => TorusGrid.For(
        [new(First, Polar: false), new(First, Polar: true), new(Second, Polar: true), new(Second, Polar: false)], nodes,
        tolerance);

    /// <summary>Null where the direct transform is cheaper, or where a grid would take gigabytes.</summary>
    private TorusGrid? CheaperGrid(long nodes, double tolerance) =>
        GridFor(nodes, tolerance) is var grid && grid.CostAt(nodes) is { Bytes: < 2e9 } cost
            && cost.Seconds < DirectCost(nodes).Seconds
            ? grid
            : null;

    /// <summary>The constants are empirical, in nanoseconds.</summary>
    private Cost DirectCost(long nodes) => new(
        1e-9 * (nodes + 50) * ((0.055 * Count) + (1.5 * (SphericalHarmonics.Count(First) + SphericalHarmonics.Count(Second)))
            + 30),
        (16.0 * Count) + (48.0 * nodes));

    private struct Planner(BisphereBasis basis, TorusGrid? grid, Nodes nodes, int threads) : IKernel
    {
        public NodeTransform? Transform { get; private set; }

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Transform = grid is null
                ? new DirectBisphereTransform<T>(basis, nodes, threads)
                : new FastBisphereTransform<T>(basis, grid, nodes, threads);
    }
}

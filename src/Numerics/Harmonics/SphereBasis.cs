using Starfit.Numerics.Fourier;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>The <see cref="SphericalHarmonics"/> up to a degree. Nodes are longitudes and latitudes.</summary>
internal sealed record SphereBasis(int Degree) : GriddedBasis<PaddedGrid>
{
    /// <summary>Beyond this, the cells of the oversampled grid cannot be counted in 32 bits.</summary>
    public const int MaxDegree = 16_000;

    public const double MostOversampling = 3;

    private const double LeastOversampling = 1.25;

    public override long Count => (Degree + 1L) * (Degree + 1L);

    public override int Coordinates => 2;

    public override double[] Eigenvalues() => SphericalHarmonics.PerDegree(Degree, l => l * (l + 1.0));

    public override int[] Degrees() => [Degree];

    public override int DegreeLimit() => MaxDegree;

    /// <summary>
    /// Voronoi cells. One that is larger than a function's share and than eight mean cells, as beside a gap, is cut.
    /// </summary>
    public override double[] Shares(Nodes nodes)
    {
        double most = 4 * Math.PI * Math.Max(1.0 / Count, 8.0 / nodes.Count);
        return Voronoi.Areas(LonLat.ToPoints(nodes[0], nodes[1]), most);
    }

    /// <summary>
    /// A penalty that spares the constant is a power of the Laplacian. A kernel's grows too fast for the levels.
    /// </summary>
    public override LinearMap Preconditioner(double[] density, double[] penalties) =>
        penalties[0] == 0 ? new MultilevelPreconditioner(density, penalties).Apply : base.Preconditioner(density, penalties);

    public override PaddedGrid GridFor(long nodes, double tolerance)
    {
        PaddedGrid best =
            Grid(Window.MaxWidth, Math.Clamp(Window.OversamplingFor(Window.MaxWidth, tolerance), LeastOversampling, 2));
        for (int width = Window.MaxWidth - 1; width >= 2; width--)
        {
            double oversampling = Math.Max(LeastOversampling, Window.OversamplingFor(width, tolerance));
            if (oversampling > MostOversampling)
                break;
            PaddedGrid grid = Grid(width, oversampling);
            if (grid.Cells <= int.MaxValue && FastCost(nodes, grid).Seconds < FastCost(nodes, best).Seconds)
                best = grid;
        }

        return best;
    }

    protected override NodeTransform Plan<T>(Nodes nodes, PaddedGrid? grid, int threads) => grid is null
        ? new DirectSphereTransform<T>(Degree, nodes, threads)
        : new FastSphereTransform<T>(Degree, grid, nodes, threads);

    // The constants of both costs are empirical, in nanoseconds.
    protected override Cost DirectCost(long nodes) =>
        new(1e-9 * (((nodes + 30) * (Degree + 8.0) * (6 + (0.06 * Degree))) + 2e4), (8.0 * Count) + (40.0 * nodes));

    protected override Cost FastCost(long nodes, PaddedGrid grid) => new(
        1e-9 * ((nodes * (10 + (grid.Width * (grid.Width > 9 ? 1.3 : 1)))) + (5.0 * grid.Cells) + (0.028 * Count * Degree) + 2e5),
        (8.0 * (Count + grid.Cells)) + (48.0 * nodes));

    private PaddedGrid Grid(int width, double oversampling) =>
        new(Fft.NextLength((int)Math.Clamp(Math.Ceiling(2 * oversampling * (Degree + 1.0)), 32, 1e8), 4), width);
}

using Starfit.Numerics.Fourier;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Harmonics;

/// <summary>The <see cref="SphericalHarmonics"/> up to a degree. Nodes are longitudes and latitudes.</summary>
internal sealed record SphereBasis(int Degree) : HarmonicBasis
{
    /// <summary>Beyond this, the cells of the oversampled grid cannot be counted in 32 bits.</summary>
    public const int MaxDegree = 16_000;

    public const double MostOversampling = 3;

    private const double LeastOversampling = 1.25;

    public override long Count => (Degree + 1L) * (Degree + 1L);

    public override int Coordinates => 2;

    public override NodeTransform At(Nodes nodes, double tolerance, int threads = 1)
    {
        PaddedGrid grid = GridFor(nodes.Count, tolerance);
        return At(nodes, DirectCost(nodes.Count).Seconds < FastCost(nodes.Count, grid).Seconds ? null : grid, threads);
    }

    /// <summary>The fast transform on a given grid, or the direct one with none.</summary>
    public NodeTransform At(Nodes nodes, PaddedGrid? grid, int threads = 1, SimdWidth width = SimdWidth.Best)
    {
        var planner = new Planner(Degree, grid, nodes, threads);
        width.Run(ref planner);
        return planner.Transform!;
    }

    public override Cost CostAt(long nodes, double tolerance)
    {
        Cost direct = DirectCost(nodes), fast = FastCost(nodes, GridFor(nodes, tolerance));
        return direct.Seconds < fast.Seconds ? direct : fast;
    }

    public override double[] Eigenvalues() => SphericalHarmonics.PerDegree(Degree, l => l * (l + 1.0));

    public override int[] Degrees() => [Degree];

    /// <exception cref="InputException">The degree is above <see cref="MaxDegree"/>.</exception>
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
        penalties[0] == 0 ? new DensityLevels(density, penalties).Apply : base.Preconditioner(density, penalties);

    /// <summary>The cheapest pair of a window and an oversampling that meets a tolerance, or else the most accurate.</summary>
    public PaddedGrid GridFor(long nodes, double tolerance)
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

    private PaddedGrid Grid(int width, double oversampling) =>
        new(Fft.NextLength((int)Math.Clamp(Math.Ceiling(2 * oversampling * (Degree + 1.0)), 32, 1e8), 4), width);

    // The constants of both costs are empirical, in nanoseconds.
    private Cost DirectCost(long nodes) =>
        new(1e-9 * (((nodes + 30) * (Degree + 8.0) * (6 + (0.06 * Degree))) + 2e4), (8.0 * Count) + (40.0 * nodes));

    private Cost FastCost(long nodes, PaddedGrid grid) => new(
        1e-9 * ((nodes * (10 + (grid.Width * (grid.Width > 9 ? 1.3 : 1)))) + (5.0 * grid.Cells) + (0.028 * Count * Degree) + 2e5),
        (8.0 * (Count + grid.Cells)) + (48.0 * nodes));

    private struct Planner(int degree, PaddedGrid? grid, Nodes nodes, int threads) : IKernel
    {
        public NodeTransform? Transform;

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Transform = grid is { } fine
                ? new FastSphereTransform<T>(degree, fine, nodes, threads)
                : new DirectSphereTransform<T>(degree, nodes, threads);
    }
}

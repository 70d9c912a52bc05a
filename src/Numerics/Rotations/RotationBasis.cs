using Starfit.Numerics.Fourier;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>The <see cref="Wigner"/> functions up to a degree. Nodes are Bunge's angles, with Φ from 0 to 180.</summary>
internal sealed record RotationBasis(int Degree) : HarmonicBasis
{
    public override long Count => Wigner.Count(Degree);

    public override int Coordinates => 3;

    public override NodeTransform At(Nodes nodes, double tolerance, int threads = 1)
    {
        TorusGrid grid = GridFor(nodes.Count, tolerance);
        return At(nodes, DirectCost(nodes.Count).Seconds < FastCost(nodes.Count, grid).Seconds ? null : grid, threads);
    }

    /// <summary>The fast transform on a given grid, or the direct one with none.</summary>
    public NodeTransform At(Nodes nodes, TorusGrid? grid, int threads = 1, SimdWidth width = SimdWidth.Best)
    {
        if (grid is null)
            return new DirectTransform(Degree, nodes);
        var planner = new Planner(Degree, grid, nodes, threads);
        width.Run(ref planner);
        return planner.Transform!;
    }

    public override Cost CostAt(long nodes, double tolerance)
    {
        Cost direct = DirectCost(nodes), fast = FastCost(nodes, GridFor(nodes, tolerance));
        return direct.Seconds < fast.Seconds ? direct : fast;
    }

    public override double[] Eigenvalues() => Wigner.PerDegree(Degree, l => l * (l + 1.0));

    public override int[] Degrees() => [Degree];

    public override int DegreeLimit() => Wigner.MaxDegree;

    public TorusGrid GridFor(long nodes, double tolerance) =>
        TorusGrid.For([new(Degree, Polar: false), new(Degree, Polar: true), new(Degree, Polar: false)], nodes, tolerance);

    // The constants of both costs are empirical, in nanoseconds.
    private Cost DirectCost(long nodes) =>
        new(1e-9 * nodes * (Degree + 1.0) * (Degree + 1) * (150 + (10.0 * Degree)), 16.0 * Count);

    private Cost FastCost(long nodes, TorusGrid grid)
    {
        Cost cells = grid.CostAt(nodes);
        return new Cost(cells.Seconds + (1e-9 * Count * (8 + (0.15 * Degree))), cells.Bytes + (12.0 * Count));
    }

    private sealed class DirectTransform(int degree, Nodes nodes) : NodeTransform(nodes.Count, (int)Wigner.Count(degree))
    {
        public override long Bytes => nodes.Bytes;

        protected override void Forward(double[] coefficients, double[] values) =>
            EachNode((node, functions) => values[node] = Vectors.Dot(functions, coefficients));

        protected override void Adjoint(double[] values, double[] coefficients) =>
            EachNode((node, functions) => Vectors.Add(coefficients, functions, values[node]));

        private void EachNode(Action<int, double[]> use)
        {
            double[] functions = new double[CoefficientCount];
            for (int node = 0; node < NodeCount; node++)
            {
                Wigner.At(degree, nodes[0][node], nodes[1][node], nodes[2][node], functions);
                use(node, functions);
            }
        }
    }

    private struct Planner(int degree, TorusGrid grid, Nodes nodes, int threads) : IKernel
    {
        public NodeTransform? Transform { get; private set; }

        public void Run<T>()
            where T : unmanaged, ILanes<T> => Transform = new FastRotationTransform<T>(degree, grid, nodes, threads);
    }
}

using Starfit.Numerics.Fourier;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>The <see cref="Wigner"/> functions up to a degree. Nodes are Bunge's angles, with Φ from 0 to 180.</summary>
internal sealed record RotationBasis(int Degree) : GriddedBasis<TorusGrid>
{
    public override long Count => Wigner.Count(Degree);

    public override int Coordinates => 3;

    public override double[] Eigenvalues() => Wigner.PerDegree(Degree, l => l * (l + 1.0));

    public override int[] Degrees() => [Degree];

    public override int DegreeLimit() => Wigner.MaxDegree;

    public override TorusGrid GridFor(long nodes, double tolerance) =>
        TorusGrid.For([new(Degree, Polar: false), new(Degree, Polar: true), new(Degree, Polar: false)], nodes, tolerance);

    protected override NodeTransform Plan<T>(Nodes nodes, TorusGrid? grid, int threads) =>
        grid is null ? new DirectTransform(Degree, nodes) : new FastRotationTransform<T>(Degree, grid, nodes, threads);

    // The constants of both costs are empirical, in nanoseconds.
    protected override Cost DirectCost(long nodes) =>
        new(1e-9 * nodes * (Degree + 1.0) * (Degree + 1) * (150 + (10.0 * Degree)), 16.0 * Count);

    protected override Cost FastCost(long nodes, TorusGrid grid)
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
}

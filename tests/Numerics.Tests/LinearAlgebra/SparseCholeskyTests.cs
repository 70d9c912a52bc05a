using MathNet.Numerics.LinearAlgebra;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Argyris;

namespace Starfit.Numerics.Tests.LinearAlgebra;

public class SparseCholeskyTests
{
    private static readonly Lazy<Matrix<double>> DenseInverse = new(() =>
    {
        (LocalNumbering numbering, double[] matrices) = RandomSystem(70);
        return Dense(numbering, matrices).Inverse();
    });

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Solves_as_a_dense_factorisation_does(int bits)
    {
        foreach (int vertices in new[] { 6, 17, 70 })
        {
            (LocalNumbering numbering, double[] matrices) = RandomSystem(vertices);
            Matrix<double> dense = Dense(numbering, matrices);
            double[] x = Points.Numbers(numbering.FreeCount, 2);
            double[] expected = [.. dense.Cholesky().Solve(Vector<double>.Build.DenseOfArray(x))];
            using var factor = new SparseCholesky(numbering.Fronts, Points.Width(bits));
            Assert.True(factor.TryFactor(Source(matrices), 1e-12, out _));
            factor.Solve(x);
            Assert.InRange(Points.MaxDifference(expected, x), 0, 1e-14);
        }
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Names_the_unknown_that_makes_the_matrix_singular(int bits)
    {
        (LocalNumbering numbering, double[] matrices) = RandomSystem(70);
        foreach ((int at, _, _) in Entries(numbering).Where(e => e.Row == 123 || e.Column == 123))
            matrices[at] = 0;

        using var factor = new SparseCholesky(numbering.Fronts, Points.Width(bits));
        Assert.False(factor.TryFactor(Source(matrices), 1e-12, out int unknown));
        Assert.Equal(123, unknown);
    }

    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void Selected_entries_of_the_inverse_match_a_dense_inverse(int bits)
    {
        (LocalNumbering numbering, double[] matrices) = RandomSystem(70);
        Matrix<double> inverse = DenseInverse.Value;
        using var factor = new SparseCholesky(numbering.Fronts, Points.Width(bits));
        Assert.True(factor.TryFactor(Source(matrices), 1e-12, out _));

        const int Size = ArgyrisSpace.PerTriangle;
        bool[] wanted = [.. Enumerable.Range(0, matrices.Length / ArgyrisSpace.PackedSize).Select(element => element % 3 > 0)];
        bool[] seen = new bool[wanted.Length];
        factor.Invert(wanted, Size, (element, block) =>
        {
            seen[element] = true;
            for (int at = 0; at < Size * Size; at++)
            {
                int row = numbering.Of(element)[at / Size];
                int column = numbering.Of(element)[at % Size];
                Assert.Equal(Math.Max(row, column) < numbering.FreeCount ? inverse[row, column] : 0, block[at], 1e-14);
            }
        });
        Assert.Equal(wanted, seen);
    }

    [Fact]
    public void The_factor_grows_little_faster_than_the_mesh()
    {
        static double BytesPerVertex(int vertices)
        {
            SphericalTriangulation mesh = Delaunay.Of(Points.Random(vertices, 1));
            using var factor =
                new SparseCholesky(new LocalNumbering(mesh, [.. Enumerable.Range(0, mesh.TriangleCount)], [], null).Fronts);
            return (double)factor.Bytes / vertices;
        }

        // A banded order would give the square root of the ratio, which is 4.
        Assert.InRange(BytesPerVertex(8000) / BytesPerVertex(500), 1, 2);
    }

    private static ElementSource Source(double[] matrices) =>
        element => matrices.AsSpan(element * ArgyrisSpace.PackedSize, ArgyrisSpace.PackedSize);

    private static Matrix<double> Dense(LocalNumbering numbering, double[] matrices)
    {
        var dense = Matrix<double>.Build.Dense(numbering.FreeCount, numbering.FreeCount);
        foreach ((int at, int row, int column) in Entries(numbering).Where(e => Math.Max(e.Row, e.Column) < numbering.FreeCount))
            dense[column, row] = dense[row, column] += matrices[at];
        return dense;
    }

    /// <summary>Diagonally dominant elements, with two vertices held.</summary>
    private static (LocalNumbering, double[]) RandomSystem(int vertices)
    {
        SphericalTriangulation mesh = Delaunay.Of(Points.Random(vertices, vertices));
        var numbering = new LocalNumbering(mesh, [.. Enumerable.Range(0, mesh.TriangleCount)], [0, 1], null);
        double[] matrices = Points.Numbers(mesh.TriangleCount * ArgyrisSpace.PackedSize, 1);
        foreach ((int at, _, _) in Entries(numbering).Where(e => e.Row == e.Column))
            matrices[at] += 22;
        return (numbering, matrices);
    }

    private static IEnumerable<(int At, int Row, int Column)> Entries(LocalNumbering numbering) =>
        numbering.OfElements.Chunk(ArgyrisSpace.PerTriangle)
            .SelectMany(unknowns => unknowns.SelectMany((row, i) => unknowns.Take(i + 1).Select(column => (row, column))))
            .Select((pair, at) => (at, pair.row, pair.column));
}

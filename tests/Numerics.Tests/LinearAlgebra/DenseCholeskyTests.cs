using MathNet.Numerics.LinearAlgebra;
using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Tests.LinearAlgebra;

public sealed class DenseCholeskyTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void It_solves_as_a_plain_factor_does_and_leaves_a_singular_matrix_alone(int bits)
    {
        foreach (int size in (int[])[1, 2, 7, 61])
        {
            Matrix<double> root = CreateMatrix.Dense(size, size + 3, Points.Numbers(size * (size + 3), size));
            Matrix<double> matrix = root * root.Transpose();
            double[] triangle = [.. matrix.ToRowArrays().SelectMany((row, i) => row[..(i + 1)])];
            double[] given = [.. triangle];
            double[] right = Points.Numbers(size, 1);

            Assert.False(DenseCholesky.TryFactor(triangle, size, 1e3, Points.Width(bits)));
            Assert.Equal(given, triangle);
            Assert.True(DenseCholesky.TryFactor(triangle, size, 0, Points.Width(bits)));
            Assert.InRange(
                Points.MaxDifference(DenseCholesky.Solve(triangle, right), matrix.Solve(CreateVector.Dense(right))), 0, 1e-10);
        }
    }
}

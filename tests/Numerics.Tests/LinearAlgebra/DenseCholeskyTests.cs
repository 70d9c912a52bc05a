using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Tests.LinearAlgebra;

public sealed class DenseCholeskyTests
{
    [Theory]
    [ClassData(typeof(EveryWidth))]
    public void It_solves_as_a_plain_factor_does_and_leaves_a_singular_matrix_alone(int bits)
    {
        foreach (int size in (int[])[1, 2, 7, 61])
            Property.Uniform(-1, 1).Array[size * (size + 3)].Check(3, entries => AssertSolves(size, entries, Points.Width(bits)));
    }

    private static void AssertSolves(int size, double[] entries, SimdWidth width)
    {
        Matrix<double> root = CreateMatrix.Dense(size, size + 3, entries);
        Matrix<double> matrix = root * root.Transpose();
        double[] triangle = [.. matrix.ToRowArrays().SelectMany((row, i) => row[..(i + 1)])];
        double[] given = [.. triangle];
        double[] right = Points.Numbers(size, 1);
        Assert.False(DenseCholesky.TryFactor(triangle, size, 1e3, width));
        Assert.Equal(given, triangle);
        Assert.True(DenseCholesky.TryFactor(triangle, size, 0, width));
        Assert.InRange(
            Points.MaxDifference(DenseCholesky.Solve(triangle, right), matrix.Solve(CreateVector.Dense(right))), 0, 1e-10);
    }
}

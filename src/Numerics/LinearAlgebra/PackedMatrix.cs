using System.Runtime.CompilerServices;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>A symmetric matrix held as its lower triangle, row after row.</summary>
internal static class PackedMatrix
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Entry(ReadOnlySpan<double> matrix, int i, int j) =>
        matrix[i >= j ? (i * (i + 1) / 2) + j : (j * (j + 1) / 2) + i];

    /// <summary>y −= Mx.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SubtractProduct(ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0, at = 0; i < x.Length; at += ++i)
        {
            ReadOnlySpan<double> row = matrix.Slice(at, i);
            double sum = matrix[at + i] * x[i];
            for (int j = 0; j < row.Length; j++)
            {
                sum += row[j] * x[j];
                y[j] -= row[j] * x[i];
            }

            y[i] -= sum;
        }
    }
}

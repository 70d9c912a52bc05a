using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// The Cholesky factor of a whole matrix, as its lower triangle row after row, with the reciprocals on the diagonal.
/// </summary>
internal static unsafe class DenseCholesky
{
    public static long Length(int size) => (long)size * (size + 1) / 2;

    /// <summary>
    /// Turns a lower triangle into its factor. Returns false, and leaves it as it was, if a pivot is not above the floor.
    /// </summary>
    public static bool TryFactor(double[] triangle, int size, double floor, SimdWidth width = SimdWidth.Best)
    {
        var kernel = new Factoring(triangle, size, floor, width.Lanes());
        width.Run(ref kernel);
        return kernel.Succeeded;
    }

    public static double[] Solve(ReadOnlySpan<double> factor, ReadOnlySpan<double> rightSide)
    {
        double[] x = rightSide.ToArray();
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - Dot(factor.Slice((int)Length(i), i), x)) * factor[(int)Length(i + 1) - 1];
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] *= factor[(int)Length(i + 1) - 1];
            Vectors.Add(x.AsSpan(0, i), factor[(int)Length(i)..], -x[i]);
        }

        return x;
    }

    /// <summary>Four sums side by side, which hides the latency of one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(ReadOnlySpan<double> row, ReadOnlySpan<double> x)
    {
        double a = 0;
        double b = 0;
        double c = 0;
        double d = 0;
        int i = 0;
        for (; i + 3 < row.Length; i += 4)
        {
            a += row[i] * x[i];
            b += row[i + 1] * x[i + 1];
            c += row[i + 2] * x[i + 2];
            d += row[i + 3] * x[i + 3];
        }
        return a + b + (c + d) + Vectors.Dot(row[i..], x[i..]);
    }

    private struct Factoring(double[] triangle, int size, double floor, int lanes) : IKernel
    {
        public bool Succeeded;

        // A front's strips are at least four rows high.
        public void Run<T>()
            where T : unmanaged, ILanes<T> => Succeeded = T.Count == lanes ? Factor<T>() : Factor<Lanes256>();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly bool Factor<T>()
            where T : unmanaged, ILanes<T>
        {
            var shape = new FrontShape(size, 0, T.Count);
            using var panel = new AlignedBuffer(shape.PanelLength);
            new Span<double>(panel.Start, shape.PanelLength).Clear();
            Exchange(shape, panel.Start, back: false);
            double[] floors = [.. Enumerable.Repeat(floor, shape.Columns)];
            fixed (double* least = floors)
            {
                if (DenseFront<T>.Factor(shape, panel.Start, least) >= 0)
                    return false;
            }

            Exchange(shape, panel.Start, back: true);
            return true;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void Exchange(FrontShape shape, double* panel, bool back)
        {
            for (int i = 0, at = 0; i < size; i++)
            {
                double* entry = panel + (i / shape.Lanes * shape.Stride) + (i % shape.Lanes);
                for (int j = 0; j <= i; j++, at++, entry += shape.Lanes)
                    (triangle[at], *entry) = back ? (*entry, *entry) : (triangle[at], triangle[at]);
            }
        }
    }
}

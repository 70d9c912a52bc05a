using System.Runtime.CompilerServices;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.LinearAlgebra;

/// <summary>
/// The Cholesky factor of a whole matrix, as its lower triangle row after row, with the reciprocals on the diagonal. It has
/// thousands of rows, at which the kernels of a front are many times faster than MathNet's.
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
            x[i] = (x[i] - Vectors.UnrolledDot(factor.Slice((int)Length(i), i), x)) * factor[(int)Length(i + 1) - 1];
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] *= factor[(int)Length(i + 1) - 1];
            Vectors.Add(x.AsSpan(0, i), factor[(int)Length(i)..], -x[i]);
        }

        return x;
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
                {
                    if (back)
                        triangle[at] = *entry;
                    else
                        *entry = triangle[at];
                }
            }
        }
    }
}

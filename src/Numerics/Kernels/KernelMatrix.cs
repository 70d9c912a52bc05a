using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Kernels;

/// <summary>The matrix of a kernel among a few thousand points.</summary>
internal static class KernelMatrix
{
    /// <summary>
    /// Its <see cref="DenseCholesky"/> factor, with a diagonal added. Where rounding makes it singular, the least further
    /// diagonal that helps is added too, so the factor is exact only as a preconditioner needs.
    /// </summary>
    /// <exception cref="ComputationException">The kernel is not positive definite.</exception>
    public static double[] Factor(RadialKernel kernel, double[][] points, double[] diagonal)
    {
        double[] triangle = new double[DenseCholesky.Length(diagonal.Length) + SimdDispatch.MaxLanes];
        var filling = new Filling(kernel, points, triangle);
        SimdWidth.Best.Run(ref filling);
        for (double more = 0, peak = kernel.Peak(); more < peak; more = Math.Max(10 * more, 1e-15 * peak))
        {
            for (int i = 0; i < diagonal.Length; i++)
                triangle[DenseCholesky.Length(i + 1) - 1] += more == 0 ? diagonal[i] : more;
            if (DenseCholesky.TryFactor(triangle, diagonal.Length, 1e-15 * peak))
                return triangle;
        }

        throw new ComputationException($"The matrix of {kernel.Describe()} is not positive definite. Take another kernel.");
    }

    private readonly struct Filling(RadialKernel kernel, double[][] points, double[] triangle) : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public unsafe void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int size = points[0].Length;
            fixed (double* squares = new double[size + T.Count], target = triangle)
            {
                for (int i = 0; i < size; i++)
                {
                    new Span<double>(squares, i + 1).Clear();
                    foreach (double[] column in points)
                    {
                        for (int j = 0; j < i; j++)
                            squares[j] += (column[j] - column[i]) * (column[j] - column[i]);
                    }

                    kernel.Apply((T*)squares, (T*)(target + DenseCholesky.Length(i)), (i / T.Count) + 1);
                }
            }
        }
    }
}

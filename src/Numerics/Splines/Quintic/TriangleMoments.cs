using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Quintic;

/// <summary>
/// All that least squares needs of a triangle's data: the sums of w times each monomial of degree 10 in the barycentric
/// coordinates, then of w·f times each of degree 5. Moments add across blocks of data, and serve every penalty.
/// </summary>
internal static class TriangleMoments
{
    public const int OfWeights = 66;

    public const int Length = OfWeights + QuinticSpace.PerTriangle;

    /// <summary>
    /// Adds the points to the moments of their triangles, where <paramref name="moments"/> starts with <paramref name="firstTriangle"/>.
    /// Values and weights are columns of <paramref name="points"/>; no weights means 1.
    /// </summary>
    public static void Add(
        LocatedPoints points, double[] values, double[]? weights, Span<double> moments, int firstTriangle, SimdWidth width = SimdWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(values.Length, weights?.Length ?? int.MaxValue), points.B1.Length);
        var kernel = new Accumulation(points, values, weights, moments, firstTriangle);
        width.Run(ref kernel);
    }

    /// <summary>The moments of every triangle of a mesh.</summary>
    public static double[] Of(SphericalTriangulation mesh, ReadOnlySpan<Site> sites)
    {
        SiteColumns columns = new(sites);
        var located = LocatedPoints.Scattered(mesh, columns.Points);
        double[] moments = new double[mesh.TriangleCount * Length];
        Add(located, located.Gather(columns.Values), located.Gather(columns.Weights), moments, 0);
        return moments;
    }

    /// <summary>Whether any point was added to one triangle's moments.</summary>
    public static bool HasData(ReadOnlySpan<double> moments) => moments[..OfWeights].ContainsAnyExcept(0.0);

    private readonly unsafe ref struct Accumulation(
        LocatedPoints points, double[] values, double[]? weights, Span<double> moments, int firstTriangle) : IKernel
    {
        private readonly Span<double> _moments = moments;

        // A vector read from 8 − n has ones in its first n lanes.
        private static ReadOnlySpan<double> Mask => [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T* sums = stackalloc T[Length + 22], scratch = sums + Length;
            fixed (double* b1 = points.B1, b2 = points.B2, b3 = points.B3, f = values, w = weights, mask = Mask)
            {
                for (int run = 0; run < points.Triangles.Length; run++)
                {
                    new Span<T>(sums, Length).Clear();
                    for (int i = points.First[run], end = points.First[run + 1]; i < end; i += T.Count)
                    {
                        T weight = T.Load(mask + Math.Max(0, 8 - (end - i))) * (w == null ? T.All(1) : T.Load(w + i));
                        AddPoints(T.Load(b1 + i), T.Load(b2 + i), T.Load(b3 + i), weight, T.Load(f + i), sums, scratch);
                    }

                    Span<double> target = _moments.Slice((points.Triangles[run] - firstTriangle) * Length, Length);
                    for (int i = 0; i < target.Length; i++)
                        target[i] += T.Sum(sums[i]);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void AddPoints<T>(T b1, T b2, T b3, T weight, T value, T* sums, T* scratch)
            where T : unmanaged, ILanes<T>
        {
            // first[i] is w·b₁ⁱ; at step n, row[k] is b₂ⁿ⁻ᵏ b₃ᵏ.
            T* first = scratch, row = scratch + 11, loads = sums + OfWeights;
            for (int i = 0; i <= 10; i++, weight *= b1)
                first[i] = weight;

            T last = T.All(1);
            for (nint n = 0; n <= 10; n++, sums += n, loads += n, last *= b3)
            {
                row[n] = last;
                if (n <= 5)
                {
                    T load = first[5 - n] * value;
                    for (nint k = 0; k <= n; k++)
                        loads[k] = T.MultiplyAdd(load, row[k], loads[k]);
                }

                T factor = first[10 - n];
                for (nint k = 0; k <= n; k++)
                {
                    T monomial = row[k];
                    sums[k] = T.MultiplyAdd(factor, monomial, sums[k]);
                    row[k] = monomial * b2;
                }
            }
        }
    }
}

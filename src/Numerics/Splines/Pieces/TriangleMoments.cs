using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// All that least squares needs of a triangle's data: the sums of w times each term of the squared shape in the barycentric
/// coordinates, then of w·f times each term of the shape; 66 and 21 for a quintic. Moments add across blocks of data, and serve
/// every penalty.
/// </summary>
internal static class TriangleMoments
{
    public static int Length(PieceShape shape) => shape.Squared().Length() + shape.Length();

    /// <summary>
    /// Adds points to the moments of their triangles, where <paramref name="moments"/> starts with <paramref
    /// name="firstTriangle"/>.
    /// </summary>
    public static void Add(
        PieceShape shape, LocatedData data, Span<double> moments, int firstTriangle, SimdWidth width = SimdWidth.Best)
    {
        LocatedPoints points = data.Points;
        var kernel =
            new Accumulation(shape, points, points.Gather(data.Values), points.Gather(data.Weights), moments, firstTriangle);
        width.Run(ref kernel);
    }

    /// <summary>As <see cref="Add"/>, but for each triangle only the sums of w times each term of the shape.</summary>
    public static void AddTerms(PieceShape shape, LocatedData data, Span<double> sums, int firstTriangle)
    {
        var kernel = new Accumulation(shape, data.Points, [], data.Points.Gather(data.Weights), sums, firstTriangle);
        SimdWidth.Best.Run(ref kernel);
    }

    /// <summary>The moments of every triangle of a mesh.</summary>
    public static double[] Of(PieceShape shape, SphericalTriangulation mesh, ReadOnlySpan<Site> sites)
    {
        double[] moments = new double[checked(mesh.TriangleCount * Length(shape))];
        Add(shape, LocatedData.Of(mesh, sites), moments, 0);
        return moments;
    }

    /// <summary>How many of the triangles that some moments stand for have no point.</summary>
    public static int CountEmpty(PieceShape shape, ReadOnlySpan<double> moments)
    {
        int empty = 0, length = Length(shape);
        for (int at = 0; at < moments.Length; at += length)
            empty += moments.Slice(at, length).ContainsAnyExcept(0.0) ? 0 : 1;
        return empty;
    }

    private readonly unsafe ref struct Accumulation(
        PieceShape shape, LocatedPoints points, double[] values, double[] weights, Span<double> moments,
        int firstTriangle) : IKernel
    {
        private readonly Span<double> _moments = moments;

        // A vector read from 8 − n has ones in its first n lanes.
        private static ReadOnlySpan<double> Mask => [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            PieceShape squared = shape.Squared();
            int length = values.Length == 0 ? shape.Length() : Length(shape);
            T* sums = stackalloc T[length + (2 * squared.Degree) + 2], scratch = sums + length;
            fixed (double* first = points.B1, second = points.B2, third = points.B3, f = values, w = weights, mask = Mask)
            {
                for (int run = 0; run < points.Triangles.Length; run++)
                {
                    new Span<T>(sums, length).Clear();
                    for (int i = points.First[run], end = points.First[run + 1]; i < end; i += T.Count)
                    {
                        LaneVec3<T> b = new(T.Load(first + i), T.Load(second + i), T.Load(third + i));
                        T weight = T.Load(mask + Math.Max(0, 8 - (end - i))) * T.Load(w + i);
                        if (f is null)
                            AddTerms(shape, b, weight, sums, scratch);
                        else
                            AddTerms(shape, b, weight * T.Load(f + i), AddTerms(squared, b, weight, sums, scratch), scratch);
                    }

                    Span<double> target = _moments.Slice((points.Triangles[run] - firstTriangle) * length, length);
                    for (int i = 0; i < target.Length; i++)
                        target[i] += T.Sum(sums[i]);
                }
            }
        }

        /// <summary>Adds a factor times each term of a shape, and returns the end of those sums.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static T* AddTerms<T>(PieceShape terms, in LaneVec3<T> b, T factor, T* sums, T* scratch)
            where T : unmanaged, ILanes<T>
        {
            // first[i] is the factor times b₁ⁱ; at step n, row[k] is b₂ⁿ⁻ᵏ b₃ᵏ.
            T* first = scratch, row = scratch + terms.Degree + 1;
            T b1 = b.X, b2 = b.Y, b3 = b.Z;
            for (int i = 0; i <= terms.Degree; i++, factor *= b1)
                first[i] = factor;

            for (nint degree = terms.Degree; degree > terms.Degree - terms.Parts; degree--)
            {
                T last = T.All(1);
                for (nint n = 0; n <= degree; n++, sums += n, last *= b3)
                {
                    row[n] = last;
                    T outer = first[degree - n];
                    for (nint k = 0; k <= n; k++)
                    {
                        T monomial = row[k];
                        sums[k] = T.MultiplyAdd(outer, monomial, sums[k]);
                        row[k] = monomial * b2;
                    }
                }
            }

            return sums;
        }
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Quintic;

/// <summary>A constant plus a member of <see cref="QuinticSpace"/>. Whatever its unknowns are, it is C¹.</summary>
internal sealed class QuinticSpline
{
    public QuinticSpline(SphericalTriangulation mesh, double[] unknowns, double offset)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(unknowns.Length, QuinticSpace.UnknownCount(mesh));
        (Mesh, Unknowns, Offset) = (mesh, unknowns, offset);
    }

    public SphericalTriangulation Mesh { get; }

    public double[] Unknowns { get; }

    public double Offset { get; }

    /// <summary>The values at points in any order.</summary>
    public double[] Evaluate(ReadOnlySpan<Vec3> points) => Evaluate(LocatedPoints.Scattered(Mesh, points));

    /// <summary>The values in the order in which the points were given.</summary>
    public double[] Evaluate(LocatedPoints points, SimdWidth width = SimdWidth.Best)
    {
        double[] values = GC.AllocateUninitializedArray<double>(points.Count);
        var kernel = new Evaluation(this, points, values);
        width.Run(ref kernel);
        return values;
    }

    private readonly unsafe struct Evaluation(QuinticSpline spline, LocatedPoints points, double[] values) : IKernel
    {
        private const int Size = QuinticSpace.PerTriangle;

        /// <summary>Lanes first hold triangles, to find their polynomials, and then the points of one triangle.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T* bezier = stackalloc T[(2 * Size) + BezierMap<T>.StorageLength], monomials = bezier + Size;
            var map = new BezierMap<T>(monomials + Size);
            Span<int> unknowns = stackalloc int[Size];
            for (int start = 0; start < points.Triangles.Length; start += T.Count)
            {
                ReadOnlySpan<int> triangles = points.Triangles.AsSpan(start, Math.Min(T.Count, points.Triangles.Length - start));
                new Span<T>(bezier, Size).Clear();
                for (int lane = 0; lane < triangles.Length; lane++)
                {
                    QuinticSpace.UnknownsOf(spline.Mesh, triangles[lane], unknowns);
                    for (int i = 0; i < Size; i++)
                        Lane.At(ref bezier[i], lane) = spline.Unknowns[unknowns[i]];
                }

                map.Set(spline.Mesh, triangles);
                map.Apply(bezier);
                for (int i = 0; i < Size; i++)
                    monomials[QuinticSpace.MonomialOf[i]] = bezier[i] * T.All(QuinticSpace.Multinomials[i]);
                for (int lane = 0; lane < triangles.Length; lane++)
                    EvaluateRun<T>((double*)monomials + lane, points.First[start + lane], points.First[start + lane + 1]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void EvaluateRun<T>(double* coefficients, int start, int end)
            where T : unmanaged, ILanes<T>
        {
            T* powers = stackalloc T[7];
            fixed (double* first = points.B1, second = points.B2, third = points.B3)
            {
                for (int i = start; i < end; i += T.Count)
                {
                    // Horner's rule in b₁ over rows of equal j + k, and within a row in b₂.
                    T b1 = T.Load(first + i), b2 = T.Load(second + i), b3 = T.Load(third + i), sum = default, power = T.All(1);
                    double* c = coefficients;
                    for (nint n = 0; n <= 5; n++, power *= b3)
                    {
                        powers[n] = power;
                        T row = default;
                        for (nint k = 0; k <= n; k++, c += T.Count)
                            row = T.MultiplyAdd(row, b2, T.All(*c) * powers[k]);
                        sum = T.MultiplyAdd(sum, b1, row);
                    }

                    powers[6] = sum + T.All(spline.Offset);
                    for (int lane = 0; lane < Math.Min(T.Count, end - i); lane++)
                        values[points.Source[i + lane]] = Lane.At(ref powers[6], lane);
                }
            }
        }
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Argyris;

namespace Starfit.Numerics.Splines;

/// <summary>A constant plus a member of <see cref="ArgyrisSpace"/>. Whatever its unknowns are, it is C¹.</summary>
internal sealed class ArgyrisSpline : Spline
{
    public ArgyrisSpline(SphericalTriangulation mesh, double[] unknowns, double offset)
        : base(mesh, ArgyrisSpace.Basis.Shape, unknowns, offset) =>
        ArgumentOutOfRangeException.ThrowIfNotEqual(unknowns.Length, ArgyrisSpace.UnknownCount(mesh));

    public override void GetTerms(ReadOnlySpan<int> triangles, Span<double> coefficients, SimdWidth width)
    {
        var kernel = new Conversion(this, triangles, coefficients);
        width.Run(ref kernel);
    }

    private readonly unsafe ref struct Conversion(ArgyrisSpline spline, ReadOnlySpan<int> triangles, Span<double> coefficients)
        : IKernel
    {
        private const int Size = ArgyrisSpace.PerTriangle;

        private readonly ReadOnlySpan<int> _triangles = triangles;
        private readonly Span<double> _coefficients = coefficients;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T* bezier = stackalloc T[Size + BezierMap<T>.StorageLength];
            var map = new BezierMap<T>(bezier + Size);
            int[] termOf = ArgyrisSpace.Basis.MonomialOf;
            double[] multinomials = ArgyrisSpace.Basis.Multinomials;
            Span<int> unknowns = stackalloc int[Size];
            for (int start = 0; start < _triangles.Length; start += T.Count)
            {
                ReadOnlySpan<int> batch = _triangles.Slice(start, Math.Min(T.Count, _triangles.Length - start));
                for (int lane = 0; lane < batch.Length; lane++)
                {
                    ArgyrisSpace.UnknownsOf(spline.Mesh, batch[lane], unknowns);
                    for (int i = 0; i < Size; i++)
                        Lane.At(ref bezier[i], lane) = spline.Unknowns[unknowns[i]];
                }

                map.Set(spline.Mesh, batch);
                map.Apply(bezier);
                for (int lane = 0; lane < batch.Length; lane++)
                {
                    for (int i = 0; i < Size; i++)
                        _coefficients[((start + lane) * Size) + termOf[i]] = multinomials[i] * Lane.At(ref bezier[i], lane);
                }
            }
        }
    }
}

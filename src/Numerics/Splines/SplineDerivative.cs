using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines;

/// <summary>
/// The derivative of a spline's polynomials along a fixed direction of space, which is a spline of one degree less.
/// </summary>
internal sealed class SplineDerivative(Spline spline, Vec3 direction) : Spline(spline.Mesh, spline.Shape.Differentiated(), [], 0)
{
    private readonly Source[] _sources = Array.ConvertAll(spline.Shape.Differentiated().Exponents(), e => new Source(
        spline.Shape.Index(e.I + 1, e.J, e.K), spline.Shape.Index(e.I, e.J + 1, e.K), spline.Shape.Index(e.I, e.J, e.K + 1), e));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GetTerms(ReadOnlySpan<int> triangles, Span<double> coefficients, SimdWidth width)
    {
        int length = spline.Shape.Length();
        int at = 0;
        using Rented<double> rented = new(triangles.Length * length);
        spline.GetTerms(triangles, rented.Span, width);
        for (int t = 0; t < triangles.Length; t++)
        {
            Vec3 b = new BarycentricFrame(Mesh.Triangle(triangles[t])).OfDirection(direction);
            ReadOnlySpan<double> terms = rented.Span.Slice(t * length, length);
            foreach ((int first, int second, int third, (int i, int j, int k)) in _sources)
                coefficients[at++] =
                    ((i + 1) * b.X * terms[first]) + ((j + 1) * b.Y * terms[second]) + ((k + 1) * b.Z * terms[third]);
        }
    }

    /// <summary>The three terms that a term here is a derivative of, and its exponents.</summary>
    private readonly record struct Source(int First, int Second, int Third, MultiIndex Exponents);
}

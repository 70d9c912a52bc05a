using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines;

/// <summary>A spline whose unknowns are each triangle's own Bézier coefficients, in the order of the shape's terms.</summary>
internal sealed class BezierSpline : Spline
{
    private readonly double[] _multinomials;

    public BezierSpline(SphericalTriangulation mesh, PieceShape shape, double[] coefficients, double offset)
        : base(mesh, shape, coefficients, offset)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(coefficients.Length, (long)mesh.TriangleCount * shape.Length());
        _multinomials = BernsteinBasis.Of(shape).Multinomials;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GetTerms(ReadOnlySpan<int> triangles, Span<double> coefficients, SimdWidth width)
    {
        int at = 0;
        foreach (int triangle in triangles)
        {
            ReadOnlySpan<double> own = Unknowns.AsSpan(triangle * _multinomials.Length, _multinomials.Length);
            for (int i = 0; i < own.Length; i++)
                coefficients[at++] = _multinomials[i] * own[i];
        }
    }
}

using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines;

/// <summary>The quintic element, or a full space: what the code that serves both needs to know of either.</summary>
internal readonly struct SplineSpace(FullSpace? full)
{
    public static SplineSpace Quintic => default;

    /// <summary>Null for the quintic element.</summary>
    public FullSpace? Full => full;

    public PieceShape Shape => full is null ? ArgyrisSpace.Basis.Shape : new(full.Degree, full.Nonhomogeneous ? 2 : 1);

    public BernsteinBasis Basis => full is null ? ArgyrisSpace.Basis : BernsteinBasis.Of(Shape);

    /// <summary>The weight of one part's energy in E.</summary>
    public double EnergyWeight(int degree) =>
        full is not { Nonhomogeneous: true } ? 1 : degree % 2 == 1 ? full.OddWeight : 1 - full.OddWeight;

    public Spline Create(SphericalTriangulation mesh, double[] unknowns, double offset) =>
        full is null ? new ArgyrisSpline(mesh, unknowns, offset) : new BezierSpline(mesh, Shape, unknowns, offset);

    public override string ToString() => full?.ToString() ?? "quintic";
}

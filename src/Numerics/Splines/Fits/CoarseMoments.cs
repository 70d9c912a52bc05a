using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>The mesh of the <see cref="CoarseLevel"/>, and the moments on it of sites that stand for the data.</summary>
internal sealed record CoarseMoments(SphericalTriangulation Mesh, double[] Moments)
{
    public static CoarseMoments Of(SphericalTriangulation fine, ReadOnlySpan<Site> sites)
    {
        SphericalTriangulation mesh = CoarseLevel.MeshFor(fine);
        return new CoarseMoments(mesh, TriangleMoments.Of(SplineSpace.Quintic.Shape, mesh, sites));
    }

    public SplineProblem ToProblem(Penalty penalty) => SplineProblem.LeastSquares(Mesh, SplineSpace.Quintic, penalty, Moments);
}

using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Quintic;

namespace Starfit.Numerics.Splines;

/// <summary>Gives the <see cref="TriangleMoments"/> of one triangle.</summary>
internal delegate ReadOnlySpan<double> MomentSource(int triangle);

/// <summary>What to minimise on a mesh: the penalty, plus the misfit that the moments stand for, subject to the pinned values.</summary>
/// <param name="Mesh">The mesh.</param>
/// <param name="Penalty">The weights of the penalties.</param>
/// <param name="Moments">The data of least squares, or null.</param>
/// <param name="Pinned">The data of interpolation, for each vertex its value or NaN; or null.</param>
internal sealed record SplineProblem(SphericalTriangulation Mesh, Penalty Penalty, MomentSource? Moments, double[]? Pinned)
{
    public static SplineProblem LeastSquares(SphericalTriangulation mesh, Penalty penalty, double[] moments) =>
        new(mesh, penalty, triangle => moments.AsSpan(triangle * TriangleMoments.Length, TriangleMoments.Length), null);

    /// <summary>
    /// The share of a diagonal entry that must survive elimination. A penalty makes the system definite, so only rounding can
    /// break it; without one, a tiny pivot means that the data leave an unknown open.
    /// </summary>
    public double PivotShare => Penalty.IsZero() ? 1e-11 : 1e-15;

    public void GatherMoments(ReadOnlySpan<int> triangles, Span<double> moments)
    {
        for (int i = 0; i < triangles.Length && Moments is not null; i++)
            Moments(triangles[i]).CopyTo(moments[(i * TriangleMoments.Length)..]);
    }

    /// <summary>The error for a system whose factorisation broke down at an unknown.</summary>
    public InputException Singular(int unknown)
    {
        string place = LonLat.Describe(Mesh.Vertices[QuinticSpace.Find(Mesh, unknown).Vertex]);
        return new InputException(
            Pinned is not null ? $"The sites near {place} are too close together, or too nearly in line, to interpolate. Leave out --interpolate."
            : Penalty.IsZero() ? $"Too few sites near {place} for plain least squares on this mesh. Use --smoothing auto, or a coarser mesh."
            : $"The system is numerically singular near {place}. Use --smoothing auto, or a coarser mesh.");
    }
}

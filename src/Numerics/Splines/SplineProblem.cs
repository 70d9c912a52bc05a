using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines;

/// <summary>Gives the <see cref="TriangleMoments"/> of one triangle, and perhaps more after them.</summary>
internal delegate ReadOnlySpan<double> MomentSource(int triangle);

/// <summary>
/// What to minimise in a space: the penalty, plus the misfit that the moments stand for, subject to the pinned values.
/// </summary>
/// <param name="Mesh">The mesh.</param>
/// <param name="Space">The space on it.</param>
/// <param name="Penalty">The weights of the penalties.</param>
/// <param name="Moments">The data of least squares, or null.</param>
/// <param name="Pinned">The data of interpolation, for each vertex its value or NaN; or null.</param>
internal sealed record SplineProblem(
    SphericalTriangulation Mesh, SplineSpace Space, Penalty Penalty, MomentSource? Moments = null, double[]? Pinned = null)
{
    /// <param name="mesh">The mesh.</param>
    /// <param name="space">The space on it.</param>
    /// <param name="penalty">The weights of the penalties.</param>
    /// <param name="moments">Those of every triangle, one after another.</param>
    public static SplineProblem LeastSquares(SphericalTriangulation mesh, SplineSpace space, Penalty penalty, double[] moments)
    {
        int length = TriangleMoments.Length(space.Shape);
        return new(mesh, space, penalty, triangle => moments.AsSpan(triangle * length, length));
    }

    /// <summary>The error for a system whose factorisation broke down at a place.</summary>
    public InputException Singular(Vec3 at)
    {
        string place = LonLat.Describe(at);
        return new InputException(
            Pinned is not null
                ? $"The sites near {place} are too close together, or too nearly in line, to interpolate. "
                    + "Leave out `interpolate`."
            : Penalty.IsZero()
                ? $"Too few sites near {place}, or too badly placed, for plain least squares in this space. "
                    + "Use `smoothing` auto, or a coarser mesh."
            : $"The system is numerically singular near {place}. Use `smoothing` auto, or a coarser mesh.");
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines;

/// <summary>
/// The data of an interpolation, put on the vertices of its mesh. Sites at one vertex are averaged by their weights.
/// </summary>
/// <param name="Values">For each vertex its value, or NaN where it has no site.</param>
/// <param name="Merged">How many sites repeat an earlier one's place.</param>
/// <param name="Conflicting">How many of those differ from it in value.</param>
internal sealed record PinnedValues(double[] Values, long Merged, long Conflicting)
{
    // A site may be this far from its vertex, in radians: room for coordinates written with five decimals.
    private const double Slack = 5 * DelaunayBuilder.MergeDistance;

    /// <summary>A warning, if some repeated sites differ in value.</summary>
    public static string? Warning(long conflicting) => conflicting == 0 ? null : FormattableString.Invariant(
        $"{conflicting:N0} rows repeat a site with another value. The spline passes through each site's mean.");

    /// <exception cref="InputException">A site is not at a vertex.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PinnedValues Of(SphericalTriangulation mesh, ReadOnlySpan<Site> sites)
    {
        double[] values = new double[mesh.Vertices.Length];
        double[] weights = new double[values.Length];
        Array.Fill(values, double.NaN);
        var locator = new PointLocator(mesh);
        long merged = 0;
        long conflicting = 0;
        foreach ((Vec3 point, double value, double weight) in sites)
        {
            int vertex = locator.NearestVertex(point);
            if (mesh.Vertices[vertex].DistanceSquared(point) > Slack * Slack)
            {
                throw new InputException(
                    $"`interpolate` needs every site to be a vertex of the mesh, and the one at {LonLat.Describe(point)} is "
                    + "not. Use `mesh` data.");
            }

            weights[vertex] += weight;
            if (double.IsNaN(values[vertex]))
            {
                values[vertex] = value;
                continue;
            }

            merged++;
            conflicting += value == values[vertex] ? 0 : 1;
            values[vertex] += (value - values[vertex]) * weight / weights[vertex];
        }

        return new PinnedValues(values, merged, conflicting);
    }
}

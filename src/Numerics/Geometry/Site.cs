using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Geometry;

/// <summary>One measurement on the sphere.</summary>
internal readonly record struct Site(Vec3 Point, double Value, double Weight);

/// <summary>
/// Measurements that have been located on a mesh. Values and weights are in the order in which the points were given.
/// </summary>
internal sealed record LocatedData(LocatedPoints Points, double[] Values, double[] Weights)
{
    public static LocatedData Of(SphericalTriangulation mesh, ReadOnlySpan<Site> sites)
    {
        using Rented<Vec3> rented = new(sites.Length);
        Span<Vec3> points = rented.Span;
        double[] values = new double[sites.Length];
        double[] weights = new double[sites.Length];
        for (int i = 0; i < sites.Length; i++)
            (points[i], values[i], weights[i]) = sites[i];
        return new LocatedData(LocatedPoints.Scattered(mesh, points), values, weights);
    }

    public TriangleRuns ToRuns() =>
        new(Points.Triangles, Points.First, Points.B1, Points.B2, Points.B3, Points.Gather(Values), Points.Gather(Weights));

    /// <summary>The sums of the squared differences from some fitted values, plain and weighted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Plain, double Weighted) SquaredResiduals(double[] fitted)
    {
        double plain = 0;
        double weighted = 0;
        for (int i = 0; i < fitted.Length; i++)
        {
            double square = (fitted[i] - Values[i]) * (fitted[i] - Values[i]);
            plain += square;
            weighted += Weights[i] * square;
        }

        return (plain, weighted);
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Uncertainty;

/// <summary>
/// Where a fit's data were and what they weighed, without their values: enough for its uncertainty and for a mask. One mark
/// stands for the sites in one small bin of a triangle, at their weighted centre. It is laid out as model files hold it.
/// </summary>
/// <param name="Triangle">The triangle.</param>
/// <param name="Second">b₂/(b₁ + b₂ + b₃), in 65,535ths.</param>
/// <param name="Third">b₃/(b₁ + b₂ + b₃), in 65,535ths.</param>
/// <param name="Weight">The sum of the sites' weights, over the mean weight of all sites.</param>
internal readonly record struct Mark(int Triangle, ushort Second, ushort Third, float Weight)
{
    /// <summary>Barycentric coordinates that sum to 1.</summary>
    public Vec3 Flat() => (1.0 / ushort.MaxValue) * new Vec3(ushort.MaxValue - Second - Third, Second, Third);
}

internal static class Footprint
{
    // A coarse mesh has more bins to a triangle, up to about this many in all, so that a mask is sharp whatever the mesh.
    private const int Bins = 1 << 20;

    /// <summary>The marks of some data, in the order of their triangles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Mark[] Of(LocatedData data, int triangleCount, int degree, double meanWeight)
    {
        // Each edge is cut into more parts than the degree, so that the bins of a full triangle still determine its polynomial.
        // A very fine mesh has fewer, which keeps the marks of crowded data to a few times the size of the spline.
        int shared = (int)Math.Sqrt((double)Bins / triangleCount);
        int parts = Math.Max(shared, Math.Clamp(2 * shared, Math.Max(2, degree - 1), degree + 3));
        var sums = new Vec3[2 * (parts + 1) * (parts + 1)];
        (List<int> used, List<Mark> marks, LocatedPoints points) = ([], [], data.Points);
        for (int run = 0; run < points.Triangles.Length; run++)
        {
            for (int i = points.First[run]; i < points.First[run + 1]; i++)
            {
                double scale = 1 / (points.B1[i] + points.B2[i] + points.B3[i]), weight = data.Weights[points.Source[i]];
                double u = Math.Clamp(scale * points.B2[i], 0, 1), v = Math.Clamp(scale * points.B3[i], 0, 1);
                int row = (int)(u * parts), column = (int)(v * parts);
                int bin = (2 * ((row * (parts + 1)) + column)) + (((u + v) * parts) - row - column > 1 ? 1 : 0);
                if (sums[bin].X == 0)
                    used.Add(bin);
                sums[bin] += weight * new Vec3(1, u, v);
            }

            foreach (int bin in used)
            {
                (double weight, double u, double v) = sums[bin];
                ushort second = (ushort)Math.Round(ushort.MaxValue * u / weight),
                    third = (ushort)Math.Round(ushort.MaxValue * v / weight);
                marks.Add(new Mark(points.Triangles[run], second, third, (float)(weight / meanWeight)));
                sums[bin] = default;
            }

            used.Clear();
        }

        return [.. marks];
    }

    /// <summary>The marks of several sets of data as one set, with one mark to a bin.</summary>
    public static Mark[] Merge(Mark[] marks, int triangleCount, int degree)
    {
        var points =
            new LocatedPoints(Array.ConvertAll(marks, mark => mark.Triangle), Array.ConvertAll(marks, mark => mark.Flat()));
        return Of(new LocatedData(points, [], Array.ConvertAll(marks, mark => (double)mark.Weight)), triangleCount, degree, 1);
    }

    public static Vec3[] Places(SphericalTriangulation mesh, Mark[] marks) =>
        Array.ConvertAll(marks, mark => mesh.Triangle(mark.Triangle).Combine(mark.Flat()).Normalized());
}

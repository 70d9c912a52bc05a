using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Uncertainty;

/// <summary>
/// Where a fit's data were and what they weighed, without their values: enough for its uncertainty and for a mask. One bin
/// stands for the sites in one small part of a triangle, at their weighted centre. It is laid out as model files hold it.
/// </summary>
/// <param name="Triangle">The triangle.</param>
/// <param name="Second">b₂/(b₁ + b₂ + b₃), in 65,535ths.</param>
/// <param name="Third">b₃/(b₁ + b₂ + b₃), in 65,535ths.</param>
/// <param name="Weight">The sum of the sites' weights, over the mean weight of all sites.</param>
internal readonly record struct SiteBin(int Triangle, ushort Second, ushort Third, float Weight)
{
    /// <summary>A bin, from its sums of w, and of w times each of the two coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SiteBin Of(int triangle, Vec3 sums, double meanWeight)
    {
        double scale = ushort.MaxValue / sums.X;
        return new SiteBin(
            triangle,
            (ushort)double.ConvertToIntegerNative<int>((scale * sums.Y) + 0.5),
            (ushort)double.ConvertToIntegerNative<int>((scale * sums.Z) + 0.5),
            (float)(sums.X / meanWeight));
    }

    /// <summary>Barycentric coordinates that sum to 1.</summary>
    public Vec3 Flat() => (1.0 / ushort.MaxValue) * new Vec3(ushort.MaxValue - Second - Third, Second, Third);
}

internal static class Footprint
{
    // A coarse mesh has more bins to a triangle, up to about this many in all, so that a mask is sharp whatever the mesh.
    private const int Bins = 1 << 20;

    /// <summary>
    /// Into how many parts an edge is cut: more than the degree, so that the bins of a full triangle still determine its
    /// polynomial. A very fine mesh has fewer, which keeps the bins of crowded data to a few times the size of the spline.
    /// </summary>
    public static int Parts(int triangleCount, int degree)
    {
        int shared = (int)Math.Sqrt((double)Bins / triangleCount);
        return Math.Max(shared, Math.Clamp(2 * shared, Math.Max(2, degree - 1), degree + 3));
    }

    /// <summary>
    /// The bin, from 0 up to the square of the parts, at a <see cref="SiteBin"/>'s two coordinates as shares of 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int BinOf(double second, double third, int parts)
    {
        double across = parts * second;
        double along = parts * third;
        int row = Math.Min(double.ConvertToIntegerNative<int>(across), parts - 1);
        int column = double.ConvertToIntegerNative<int>(along);
        int within = column + double.ConvertToIntegerNative<int>(across + along) - row;
        return (row * ((2 * parts) - row)) + Math.Max(0, Math.Min(within, 2 * (parts - 1 - row)));
    }

    /// <summary>The bins that hold some data, in the order of their triangles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SiteBin[] Of(LocatedData data, int triangleCount, int degree, double meanWeight)
    {
        int parts = Parts(triangleCount, degree);
        var sums = new Vec3[parts * parts];
        List<int> used = [];
        List<SiteBin> bins = [];
        LocatedPoints points = data.Points;
        for (int run = 0; run < points.Triangles.Length; run++)
        {
            for (int i = points.First[run]; i < points.First[run + 1]; i++)
            {
                double scale = 1 / (points.B1[i] + points.B2[i] + points.B3[i]);
                double weight = data.Weights[points.Source[i]];
                double u = Math.Clamp(scale * points.B2[i], 0, 1);
                double v = Math.Clamp(scale * points.B3[i], 0, 1);
                int bin = BinOf(u, v, parts);
                if (sums[bin].X == 0)
                    used.Add(bin);
                sums[bin] += weight * new Vec3(1, u, v);
            }

            foreach (int bin in used)
            {
                bins.Add(SiteBin.Of(points.Triangles[run], sums[bin], meanWeight));
                sums[bin] = default;
            }

            used.Clear();
        }

        return [.. bins];
    }

    public static Vec3[] Places(SphericalTriangulation mesh, SiteBin[] bins) =>
        Array.ConvertAll(bins, bin => mesh.Triangle(bin.Triangle).Combine(bin.Flat()).Normalized());
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Geometry;

/// <summary>
/// Points grouped by the triangle that holds them, with their barycentric coordinates as columns: the form in which kernels
/// take points. Columns are padded, so that a whole vector can be read at any point.
/// </summary>
internal sealed class LocatedPoints
{
    /// <param name="triangleOf">For each point, its triangle.</param>
    /// <param name="barycentric">For each point, its coordinates in that triangle.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LocatedPoints(ReadOnlySpan<int> triangleOf, ReadOnlySpan<Vec3> barycentric)
    {
        int lowest = triangleOf.IsEmpty ? 0 : int.MaxValue;
        int highest = 0;
        foreach (int triangle in triangleOf)
        {
            lowest = Math.Min(lowest, triangle);
            highest = Math.Max(highest, triangle);
        }

        using Rented<int> rented = new(triangleOf.Length);
        Span<int> keys = rented.Span;
        for (int i = 0; i < keys.Length; i++)
            keys[i] = triangleOf[i] - lowest;
        (int[] first, Source) = CountingSort.Group(keys, highest - lowest + 1);

        List<int> triangles = [];
        List<int> starts = [0];
        for (int key = 0; key <= highest - lowest; key++)
        {
            if (first[key + 1] > first[key])
            {
                triangles.Add(lowest + key);
                starts.Add(first[key + 1]);
            }
        }

        Triangles = [.. triangles];
        First = [.. starts];
        B1 = NewColumn();
        B2 = NewColumn();
        B3 = NewColumn();
        for (int i = 0; i < Source.Length; i++)
            (B1[i], B2[i], B3[i]) = barycentric[Source[i]];
    }

    public int Count => Source.Length;

    /// <summary>The triangles that hold a point, in rising order.</summary>
    public int[] Triangles { get; }

    /// <summary>Triangles[k] holds the points from First[k] up to First[k + 1].</summary>
    public int[] First { get; }

    /// <summary>For each point here, its index among the points given.</summary>
    public int[] Source { get; }

    public double[] B1 { get; }

    public double[] B2 { get; }

    public double[] B3 { get; }

    /// <summary>Locates points that come in any order.</summary>
    public static LocatedPoints Scattered(SphericalTriangulation mesh, ReadOnlySpan<Vec3> points) =>
        Locate(mesh, points, MortonOrder.Rough(points));

    /// <summary>Locates points of which most lie near the one before, such as the nodes of a grid.</summary>
    public static LocatedPoints InSequence(SphericalTriangulation mesh, ReadOnlySpan<Vec3> points) => Locate(mesh, points, []);

    /// <summary>A padded column of zeros.</summary>
    public double[] NewColumn() => new double[Count + SimdDispatch.MaxLanes];

    /// <summary>A padded column from one number for each point given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Gather(ReadOnlySpan<double> given)
    {
        double[] column = NewColumn();
        for (int i = 0; i < Source.Length; i++)
            column[i] = given[Source[i]];
        return column;
    }

    private static LocatedPoints Locate(SphericalTriangulation mesh, ReadOnlySpan<Vec3> points, ReadOnlySpan<int> order)
    {
        using Rented<int> triangles = new(points.Length);
        using Rented<Vec3> barycentric = new(points.Length);
        new PointLocator(mesh).LocateAll(points, order, triangles.Span, barycentric.Span);
        return new LocatedPoints(triangles.Span, barycentric.Span);
    }
}

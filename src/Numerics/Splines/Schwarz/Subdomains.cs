using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>
/// Cuts a mesh into compact sub-domains of equal size. The cut depends on the mesh alone, never on who computes them.
/// </summary>
internal static class Subdomains
{
    private const int DirectionSample = 512;

    /// <summary>
    /// Renumbers the mesh so that sub-domain i owns the vertices from First[i] up to First[i + 1], at most <paramref
    /// name="maxSize"/>. Their number is even if above one, which suits the commonest core counts.
    /// </summary>
    public static (SphericalTriangulation Mesh, int[] First) Cut(SphericalTriangulation mesh, int maxSize)
    {
        int vertices = mesh.Vertices.Length;
        int count = ((vertices - 1) / maxSize) + 1;
        count = count == 1 ? 1 : Math.Min(vertices, count + (count % 2));
        int[] first = new int[count + 1];
        int[] owner = new int[vertices];
        int[] alongCurve = MortonOrder.Of(mesh.Vertices);
        for (int i = 0; i <= count; i++)
            first[i] = (int)((long)vertices * i / count);

        int[] places = new int[vertices];
        for (int i = 0; i < vertices; i++)
            places[i] = i;
        Bisect(Array.ConvertAll(alongCurve, vertex => mesh.Vertices[vertex]), places, first, 0, count, owner);

        int[] order = CountingSort.Group(owner, count).Members;
        for (int i = 0; i < vertices; i++)
            order[i] = alongCurve[order[i]];
        return (mesh.Renumbered(order), first);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Bisect(Vec3[] points, int[] places, int[] first, int from, int to, int[] owner)
    {
        Span<int> members = places.AsSpan(first[from]..first[to]);
        if (to - from == 1)
        {
            foreach (int member in members)
                owner[member] = from;
            return;
        }

        int middle = (from + to) / 2;
        Vec3 direction = WidestDirection(points, members);
        using (Rented<double> rented = new(members.Length))
        {
            Span<double> keys = rented.Span;
            for (int i = 0; i < keys.Length; i++)
                keys[i] = points[members[i]].Dot(direction);
            Selection.MoveSmallestFirst(keys, members, first[middle] - first[from]);
        }

        Bisect(points, places, first, from, middle, owner);
        Bisect(points, places, first, middle, to, owner);
    }

    /// <summary>Roughly the first principal axis, by power iteration on a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vec3 WidestDirection(Vec3[] points, ReadOnlySpan<int> members)
    {
        Span<Vec3> sample = stackalloc Vec3[Math.Min(DirectionSample, members.Length)];
        Vec3 sum = default;
        Vec3 direction = new Vec3(1, 0, 0).Skewed();
        for (int i = 0; i < sample.Length; i++)
            sum += sample[i] = points[members[(int)((long)i * members.Length / sample.Length)]];

        Vec3 mean = (1.0 / sample.Length) * sum;
        for (int step = 0; step < 16; step++)
        {
            Vec3 next = 1e-30 * direction;
            foreach (Vec3 point in sample)
                next += (point - mean).Dot(direction) * (point - mean);
            direction = next.Normalized();
        }

        return direction;
    }
}

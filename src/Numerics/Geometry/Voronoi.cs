namespace Starfit.Numerics.Geometry;

internal static class Voronoi
{
    /// <summary>The area of each point's cell, cut to a limit. Points that coincide share one cell equally.</summary>
    public static double[] Areas(Vec3[] points, double most = double.PositiveInfinity)
    {
        SphericalTriangulation mesh = Delaunay.Of(points);
        Vec3[] centres = [.. Enumerable.Range(0, mesh.TriangleCount).Select(triangle => mesh.Triangle(triangle).Circumcentre())];
        double[] areas = new double[mesh.Vertices.Length];
        for (int half = 0; half < mesh.Corners.Length; half++)
        {
            // Each edge that leaves a vertex has one side of its cell across it.
            int vertex = mesh.Corners[half];
            areas[vertex] += new SphericalTriangle(
                mesh.Vertices[vertex], centres[mesh.Twins[half] / 3], centres[half / 3]).Area();
        }

        var vertices = new KdTree(LonLat.ToColumns(mesh.Vertices));
        int[] owners = new int[points.Length];
        int[] tenants = new int[areas.Length];
        double[] square = new double[1];
        foreach (int i in MortonOrder.Rough(points))
        {
            vertices.Nearest([points[i].X, points[i].Y, points[i].Z], int.MaxValue, owners.AsSpan(i, 1), square);
            tenants[owners[i]]++;
        }

        return Array.ConvertAll(owners, owner => Math.Clamp(areas[owner], 1e-30, most) / tenants[owner]);
    }
}

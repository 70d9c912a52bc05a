using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Argyris;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>Puts the stars' solutions together, and measures how well they fit.</summary>
internal static class Stitching
{
    /// <summary>Distances are measured on a part of the mesh; this covers the rest. Empirical, and checked by tests.</summary>
    public const double Safety = 4;

    /// <summary>The unknowns of the whole mesh, from those that each star owns.</summary>
    public static double[] Join(IEnumerable<double[]> owned)
    {
        double[][] parts = [.. owned];
        double[] all = GC.AllocateUninitializedArray<double>(parts.Sum(part => part.Length));
        for (int star = 0, at = 0; star < parts.Length; at += parts[star++].Length)
            parts[star].CopyTo(all, at);
        return all;
    }

    /// <summary>
    /// Estimates how far each star is from the global solution, if its rim was free or guessed, from how far it disagrees with
    /// its neighbours where they meet.
    /// </summary>
    public static double[] Disagreement(SphericalTriangulation mesh, SplineSpace space, StarSolution[] stars)
    {
        if (Array.Exists(stars, star => star.Failed))
            return Array.ConvertAll(stars, _ => double.PositiveInfinity);

        if (space.Full is null)
        {
            int[] first = new int[stars.Length + 1];
            for (int star = 0; star < stars.Length; star++)
                first[star + 1] = first[star] + stars[star].Owned.Length;
            return Array.ConvertAll(stars, star => Safety * OfUnknowns(mesh, star, stars, first));
        }

        double[] stitched = Join(stars.Select(star => star.Owned));
        return Array.ConvertAll(stars, star => Safety * OfPieces(mesh, space.Basis, star, stitched));
    }

    /// <summary>The largest jumps in value, and in slope per radian, across the edges between sub-domains.</summary>
    /// <param name="spline">The stitched spline.</param>
    /// <param name="firstVertex">Where each sub-domain starts, and where the last ends.</param>
    public static (double Value, double Slope) BorderJump(Spline spline, int[] firstVertex)
    {
        SphericalTriangulation mesh = spline.Mesh;
        int Owner(int half) => RangeOf(firstVertex, mesh.Corners[half / 3 * 3]);
        List<int> triangles = [];
        List<Vec3> barycentric = [];
        List<Vec3> normals = [];
        for (int half = 0; half < mesh.Corners.Length && firstVertex.Length > 2; half++)
        {
            int twin = mesh.Twins[half];
            if (half > twin || Owner(half) == Owner(twin))
                continue;

            Vec3 tail = mesh.Vertices[mesh.Corners[half]];
            Vec3 head = mesh.Vertices[mesh.Head(half)];
            for (double along = 0; along <= 1; along += 0.25)
            {
                normals.Add(tail.Cross(head - tail).Normalized());
                foreach (int side in (ReadOnlySpan<int>)[half / 3, twin / 3])
                {
                    triangles.Add(side);
                    barycentric.Add(
                        new BarycentricFrame(mesh.Triangle(side)).OfPoint((tail + (along * (head - tail))).Normalized()));
                }
            }
        }

        var points = new LocatedPoints([.. triangles], [.. barycentric]);
        double[] values = spline.Evaluate(points);
        Vec3[] gradients = spline.Gradient(points);
        double value = 0;
        double slope = 0;
        for (int i = 0; i < normals.Count; i++)
        {
            value = Math.Max(value, Math.Abs(values[2 * i] - values[(2 * i) + 1]));
            slope = Math.Max(slope, Math.Abs((gradients[2 * i] - gradients[(2 * i) + 1]).Dot(normals[i])));
        }

        return (value, slope);
    }

    /// <summary>Which of some consecutive ranges, given by their starts, holds a number.</summary>
    private static int RangeOf(int[] starts, int number)
    {
        int at = Array.BinarySearch(starts, number);
        return at < 0 ? ~at - 1 : at;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double OfUnknowns(SphericalTriangulation mesh, StarSolution star, StarSolution[] stars, int[] firstUnknown)
    {
        double largest = 0;
        int owner = 0;
        for (int i = 0; i < star.Cut.Length; i++)
        {
            int unknown = star.Cut[i];
            if (unknown < firstUnknown[owner] || unknown >= firstUnknown[owner + 1])
                owner = RangeOf(firstUnknown, unknown);
            double difference = star.CutValues[i] - stars[owner].Owned[unknown - firstUnknown[owner]];
            if (difference != 0)
                largest = Math.Max(largest, Math.Abs(difference) * ArgyrisSpace.Reach(mesh, unknown));
        }

        return largest;
    }

    /// <summary>Compares values, not coefficients: the two parts of N_d^r may differ much where their sum does not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double OfPieces(SphericalTriangulation mesh, BernsteinBasis basis, StarSolution star, double[] stitched)
    {
        double largest = 0;
        for (int i = 0; i < star.Cut.Length; i++)
        {
            int own = i * basis.Size;
            int joined = star.Cut[i] * basis.Size;
            foreach (Vec3 flat in SphericalTriangle.Landmarks)
            {
                Vec3 b = mesh.Triangle(star.Cut[i]).OnSphere(flat);
                double sum = 0;
                for (int a = 0; a < basis.Size; a++)
                    sum += (star.CutValues[own + a] - stitched[joined + a]) * basis.ValueAt(a, b);
                largest = Math.Max(largest, Math.Abs(sum));
            }
        }

        return largest;
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Simd;

namespace Starfit.Numerics.Splines.Pieces;

/// <summary>
/// All that least squares needs of a triangle's data: the sums of w times each term of the squared shape in the barycentric
/// coordinates, then of w·f times each term of the shape; 66 and 21 for a quintic. Moments add across blocks of data, and serve
/// every penalty.
/// </summary>
internal static class TriangleMoments
{
    public static int Length(PieceShape shape) => shape.Squared().Length() + shape.Length();

    public static long Bytes(PieceShape shape, int triangles) => (long)sizeof(double) * Length(shape) * triangles;

    /// <summary>Adds rows to the moments of their triangles. The moments start with those of <paramref name="first"/>.</summary>
    public static void Add(PieceShape shape, TriangleRuns rows, Span<double> moments, int first, SimdWidth width = SimdWidth.Best)
    {
        var kernel = new MomentKernel(shape, rows, moments, first);
        width.Run(ref kernel);
    }

    /// <summary>As <see cref="Add"/>, but for each triangle only the sums of w times each term of the shape.</summary>
    public static void AddTerms(PieceShape shape, TriangleRuns rows, Span<double> sums, int first) =>
        Add(shape, rows with { Values = [] }, sums, first);

    /// <summary>
    /// Σw·s² − 2Σw·f·s over the rows that some moments stand for, where s has these terms on the same triangles. Adding Σw·f²
    /// gives the squared residuals, to about 1e-16 of that.
    /// </summary>
    public static double Misfit(PieceShape shape, ReadOnlySpan<double> terms, ReadOnlySpan<double> moments)
    {
        PieceShape squared = shape.Squared();
        MultiIndex[] exponents = shape.Exponents();
        int[] productOf = [.. exponents.SelectMany(a => exponents.Select(b => squared.Index(a.I + b.I, a.J + b.J, a.K + b.K)))];
        int size = exponents.Length;
        int length = Length(shape);

        double total = 0;
        for (int triangle = 0; triangle < moments.Length / length; triangle++)
            total += Misfit(terms.Slice(triangle * size, size), moments.Slice(triangle * length, length), productOf);
        return total;
    }

    /// <summary>The moments of every triangle of a mesh.</summary>
    public static double[] Of(PieceShape shape, SphericalTriangulation mesh, ReadOnlySpan<Site> sites)
    {
        double[] moments = new double[checked(mesh.TriangleCount * Length(shape))];
        Add(shape, LocatedData.Of(mesh, sites).ToRuns(), moments, 0);
        return moments;
    }

    /// <summary>How many of the triangles that some moments stand for have a row.</summary>
    public static int CountFilled(PieceShape shape, ReadOnlySpan<double> moments)
    {
        int length = Length(shape);
        int filled = 0;
        for (int at = 0; at < moments.Length; at += length)
            filled += moments.Slice(at, length).ContainsAnyExcept(0.0) ? 1 : 0;
        return filled;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Misfit(ReadOnlySpan<double> terms, ReadOnlySpan<double> moments, int[] productOf)
    {
        double sum = 0;
        for (int i = 0; i < terms.Length; i++)
        {
            ReadOnlySpan<int> products = productOf.AsSpan(i * terms.Length, i + 1);
            double row = (0.5 * moments[products[i]] * terms[i]) - moments[moments.Length - terms.Length + i];
            for (int j = 0; j < i; j++)
                row += moments[products[j]] * terms[j];
            sum += terms[i] * row;
        }

        return 2 * sum;
    }
}

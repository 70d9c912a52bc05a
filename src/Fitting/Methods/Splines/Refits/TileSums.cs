using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Fitting.Methods.Splines.Refits;

/// <summary>
/// Sums that stand for one tile's rows from then on: their <see cref="TriangleMoments"/>, and what it takes to move those to
/// another offset and to find a spline's squared residuals.
/// </summary>
/// <param name="shape">That of the spline's pieces.</param>
/// <param name="moments">Those of each triangle in turn.</param>
/// <param name="terms">For each triangle, the sum of w times each term of the shape.</param>
/// <param name="powers">Σw, Σw·f and Σw·f².</param>
internal sealed class TileSums(PieceShape shape, double[] moments, double[] terms, double[] powers)
{
    private readonly int _size = shape.Length();
    private readonly int _length = TriangleMoments.Length(shape);

    public double[] Moments => moments;

    private int Triangles => terms.Length / _size;

    public static TileSums Empty(PieceShape shape, int triangles) => new(
        shape, new double[checked(triangles * TriangleMoments.Length(shape))], new double[triangles * shape.Length()],
        new double[3]);

    /// <summary>Reads what <see cref="WriteRest"/> wrote.</summary>
    public static TileSums Read(PieceShape shape, ReadOnlySpan<double> moments, ref BlockReader rest) =>
        new(shape, moments.ToArray(), rest.Next<double>().ToArray(), rest.Next<double>().ToArray());

    /// <summary>Writes all but the moments.</summary>
    public BlockWriter WriteRest(BlockWriter writer) => writer.Add(terms).Add(powers);

    public TileSums Copy() => new(shape, [.. moments], [.. terms], [.. powers]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(LocatedData data, int firstTriangle)
    {
        TriangleRuns runs = data.ToRuns();
        TriangleMoments.Add(shape, runs, moments, firstTriangle);
        TriangleMoments.AddTerms(shape, runs, terms, firstTriangle);
        double weights = 0;
        double sum = 0;
        double squares = 0;
        for (int i = 0; i < data.Values.Length; i++)
        {
            double w = data.Weights[i];
            double f = data.Values[i];
            weights += w;
            sum += w * f;
            squares += w * f * f;
        }

        (powers[0], powers[1], powers[2]) = (powers[0] + weights, powers[1] + sum, powers[2] + squares);
    }

    /// <summary>Takes a constant from every value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Lower(double constant)
    {
        for (int triangle = 0; triangle < Triangles && constant != 0; triangle++)
        {
            for (int i = 0; i < _size; i++)
                moments[((triangle + 1) * _length) - _size + i] -= constant * terms[(triangle * _size) + i];
        }

        powers[2] += constant * ((constant * powers[0]) - (2 * powers[1]));
        powers[1] -= constant * powers[0];
    }

    /// <summary>Σw(s − f)².</summary>
    public double SquaredResiduals(Spline spline, int firstTriangle) =>
        Math.Max(0, powers[2] + spline.Misfit(moments, firstTriangle));
}

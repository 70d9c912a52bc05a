using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Splines.Pieces;

namespace Starfit.Fitting.Methods.Splines.Sums;

/// <summary>The <see cref="TriangleMoments"/> and Σw·f² of one tile's rows. The moments grow in their own block.</summary>
internal sealed class MomentSums(Block<double[]> moments) : IBlockContent<MomentSums>
{
    public Block<double[]> Moments => moments;

    public double Squares { get; private set; }

    /// <summary>Null where the offset will not change.</summary>
    public OffsetSums? Offsets { get; set; }

    public static MomentSums Decode(BlockReader reader) => new(ArrayBlocks.CopyOf(reader.Next<double>()))
    {
        Squares = reader.NextValue<double>(),
        Offsets = OffsetSums.Decode(ref reader),
    };

    public BlockWriter Encode(BlockWriter writer) => Offsets!.Encode(writer.Add(moments.Bytes).AddValue(Squares));

    public MomentSums Copy() => new(ArrayBlocks.CopyOf(moments.AsSpan()))
    {
        Squares = Squares,
        Offsets = Offsets is null ? null : Offsets with { Terms = [.. Offsets.Terms] },
    };

    /// <summary>Adds the sums of other rows. Their moments may be left out if they are all zero.</summary>
    public void Add(ReadOnlySpan<double> otherMoments, double otherSquares)
    {
        Vectors.Add(moments.Elements()[..otherMoments.Length], otherMoments);
        Squares += otherSquares;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(PieceShape shape, TriangleRuns rows, int firstTriangle)
    {
        double weight = 0;
        double sum = 0;
        double squares = 0;
        for (int i = 0, count = rows.First[rows.Triangles.Count]; i < count; i++)
        {
            double weighted = rows.Weights[i] * rows.Values[i];
            weight += rows.Weights[i];
            sum += weighted;
            squares += weighted * rows.Values[i];
        }

        TriangleMoments.Add(shape, rows, moments.Elements(), firstTriangle);
        Squares += squares;
        if (Offsets is null)
            return;
        TriangleMoments.AddTerms(shape, rows, Offsets.Terms, firstTriangle);
        Offsets = new OffsetSums(Offsets.Terms, Offsets.Weight + weight, Offsets.Sum + sum);
    }

    /// <summary>Takes a constant from every value.</summary>
    public void Lower(PieceShape shape, double constant)
    {
        (double[] terms, double weight, double sum) = Offsets ?? throw new InvalidOperationException("The offset is fixed.");
        int size = shape.Length();
        int length = TriangleMoments.Length(shape);
        for (int triangle = 0; triangle < terms.Length / size && constant != 0; triangle++)
        {
            Span<double> ofValues = moments.Elements().Slice(((triangle + 1) * length) - size, size);
            Vectors.Add(ofValues, terms.AsSpan(triangle * size, size), -constant);
        }

        Squares += constant * ((constant * weight) - (2 * sum));
        Offsets = Offsets with { Sum = sum - (constant * weight) };
    }
}

/// <summary>What it takes to move moments to another offset.</summary>
/// <param name="Terms">For each triangle, the sum of w times each term of the shape.</param>
/// <param name="Weight">Σw.</param>
/// <param name="Sum">Σw·f.</param>
internal sealed record OffsetSums(double[] Terms, double Weight, double Sum)
{
    public static OffsetSums Decode(ref BlockReader reader) =>
        new(reader.Next<double>().ToArray(), reader.NextValue<double>(), reader.NextValue<double>());

    public BlockWriter Encode(BlockWriter writer) => writer.Add(Terms).AddValue(Weight).AddValue(Sum);
}

/// <summary>The sums of a tile that only a refit needs.</summary>
/// <param name="Offsets">Those of the tile's moments.</param>
/// <param name="Plain">Where rows have weights, the sums without them, which give the unweighted residuals.</param>
internal sealed record RefitSums(OffsetSums Offsets, MomentSums? Plain) : IBlockContent<RefitSums>
{
    public static RefitSums Decode(BlockReader reader)
    {
        var offsets = OffsetSums.Decode(ref reader);
        return new RefitSums(offsets, reader.AtEnd ? null : MomentSums.Decode(reader));
    }

    public BlockWriter Encode(BlockWriter writer)
    {
        Offsets.Encode(writer);
        return Plain?.Encode(writer) ?? writer;
    }
}

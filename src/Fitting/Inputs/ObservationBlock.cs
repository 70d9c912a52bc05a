using Starfit.Engine.Blocks;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// Rows as columns, in degrees. Targets have no values, and rows of weight 1 have no weights: those columns are empty. A domain
/// with more than two coordinates has its first two in the place of the sphere's, and the others at the end.
/// </summary>
internal readonly ref struct ObservationBlock
{
    /// <summary>The most rows that a block holds.</summary>
    public const int Capacity = 1 << 18;

    private readonly BlockReader _further;

    public ObservationBlock(ReadOnlySpan<byte> block)
    {
        var reader = new BlockReader(block);
        Longitudes = reader.Next<double>();
        Latitudes = reader.Next<double>();
        Values = reader.Next<double>();
        Weights = reader.Next<double>();
        _further = reader;
    }

    public ReadOnlySpan<double> Longitudes { get; }

    public ReadOnlySpan<double> Latitudes { get; }

    public ReadOnlySpan<double> Values { get; }

    public ReadOnlySpan<double> Weights { get; }

    public static byte[] Encode(
        int rows, double[] longitudes, double[] latitudes, double[]? values, double[]? weights, params double[][] further)
    {
        BlockWriter writer = new BlockWriter()
            .Add(longitudes, 0, rows)
            .Add(latitudes, 0, rows)
            .Add(values ?? [], 0, values is null ? 0 : rows)
            .Add(weights ?? [], 0, weights is null ? 0 : rows);
        return further.Aggregate(writer, (written, column) => written.Add(column, 0, rows)).ToBlock();
    }

    public int CoordinateCount()
    {
        int count = 2;
        for (BlockReader rest = _further; !rest.AtEnd; rest.Next<double>())
            count++;
        return count;
    }

    public ReadOnlySpan<double> Coordinate(int axis)
    {
        BlockReader rest = _further;
        for (int skipped = 2; skipped < axis; skipped++)
            rest.Next<double>();
        return axis == 0 ? Longitudes : axis == 1 ? Latitudes : rest.Next<double>();
    }

    /// <summary>A copy of the coordinates of some rows, or of all.</summary>
    public Nodes ToNodes(Range? rows = null)
    {
        double[][] columns = new double[CoordinateCount()][];
        for (int axis = 0; axis < columns.Length; axis++)
            columns[axis] = Coordinate(axis)[rows ?? ..].ToArray();
        return new Nodes(columns);
    }

    public Nodes ToNodes(int[] rows)
    {
        double[][] columns = new double[CoordinateCount()][];
        for (int axis = 0; axis < columns.Length; axis++)
        {
            columns[axis] = new double[rows.Length];
            for (int i = 0; i < rows.Length; i++)
                columns[axis][i] = Coordinate(axis)[rows[i]];
        }

        return new Nodes(columns);
    }
}

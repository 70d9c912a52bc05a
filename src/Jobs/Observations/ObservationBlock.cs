using Starfit.Jobs.Planning;
using Starfit.Numerics.Transforms;

namespace Starfit.Jobs.Observations;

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

    /// <summary>A copy of all the coordinates.</summary>
    public Nodes ToNodes()
    {
        List<double[]> columns = [Longitudes.ToArray(), Latitudes.ToArray()];
        for (BlockReader rest = _further; !rest.AtEnd;)
            columns.Add(rest.Next<double>().ToArray());
        return new Nodes([.. columns]);
    }
}

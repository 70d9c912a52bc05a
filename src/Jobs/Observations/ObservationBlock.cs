using Starfit.Jobs.Planning;

namespace Starfit.Jobs.Observations;

/// <summary>
/// Rows on the sphere as columns, in degrees. Targets have no values, and rows of weight 1 have no weights: those columns are empty.
/// </summary>
internal readonly ref struct ObservationBlock
{
    /// <summary>The most rows that a block holds.</summary>
    public const int Capacity = 1 << 18;

    public ObservationBlock(ReadOnlySpan<byte> block)
    {
        var reader = new BlockReader(block);
        Longitudes = reader.Next<double>();
        Latitudes = reader.Next<double>();
        Values = reader.Next<double>();
        Weights = reader.Next<double>();
    }

    public ReadOnlySpan<double> Longitudes { get; }

    public ReadOnlySpan<double> Latitudes { get; }

    public ReadOnlySpan<double> Values { get; }

    public ReadOnlySpan<double> Weights { get; }

    public static byte[] Encode(int rows, double[] longitudes, double[] latitudes, double[]? values, double[]? weights) =>
        new BlockWriter()
            .Add(longitudes, 0, rows)
            .Add(latitudes, 0, rows)
            .Add(values ?? [], 0, values is null ? 0 : rows)
            .Add(weights ?? [], 0, weights is null ? 0 : rows)
            .ToBlock();
}

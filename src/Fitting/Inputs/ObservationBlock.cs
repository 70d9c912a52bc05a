using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Formats.Tables;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

/// <summary>
/// Rows as columns of doubles, each with a role from its <see cref="Schema"/>. Angles are degrees. A role that the rows lack
/// reads as an empty column: targets have no values, and rows of weight 1 have no weights.
/// </summary>
/// <remarks>
/// Data sets keep these blocks, so the layout is a stored format. Version 2 is the number −2, and then the schema and the
/// columns as <see cref="BlockWriter"/> lays arrays out. Version 1 starts with a length, which is never negative. Its columns
/// are two coordinates, the values, the weights, and any further coordinates.
/// </remarks>
internal readonly ref struct ObservationBlock
{
    /// <summary>The most rows that a block holds.</summary>
    public const int Capacity = 1 << 18;

    private const long Version2 = -2;

    private readonly BlockReader _columns;
    private readonly bool _isVersion1;

    public ObservationBlock(ReadOnlySpan<byte> block)
    {
        _isVersion1 = MemoryMarshal.Read<long>(block) >= 0;
        var reader = new BlockReader(_isVersion1 ? block : block[sizeof(long)..]);
        Schema = _isVersion1 ? Version1Schema(reader) : Schema.Parse(reader.Next<byte>());
        _columns = reader;
        Longitudes = Column(0);
        Latitudes = Column(1);
        Values = this[ColumnNames.Value];
        Weights = this[ColumnNames.Weight];
    }

    public Schema Schema { get; }

    public int Count => Longitudes.Length;

    /// <summary>The first coordinate.</summary>
    public ReadOnlySpan<double> Longitudes { get; }

    /// <summary>The second coordinate.</summary>
    public ReadOnlySpan<double> Latitudes { get; }

    public ReadOnlySpan<double> Values { get; }

    public ReadOnlySpan<double> Weights { get; }

    public ReadOnlySpan<double> this[string attribute] => Schema.IndexOf(attribute) is >= 0 and int index ? Column(index) : [];

    /// <summary>What comes before the columns.</summary>
    public static byte[] Header(Schema schema) => Start(schema).ToBlock();

    /// <summary>The first so many rows of some columns, which are in the order of the schema.</summary>
    public static Block<ObservationBlock> Encode(Schema schema, IEnumerable<double[]> columns, int rows) =>
        new(columns.Aggregate(Start(schema), (writer, column) => writer.Add(column, 0, rows)).ToBlock());

    /// <summary>A column by its place in the schema, where the coordinates come first.</summary>
    public ReadOnlySpan<double> Column(int index)
    {
        if (_isVersion1 && index >= 2)
            index = index < Schema.Coordinates.Count ? index + 2 : index - Schema.Coordinates.Count + 2;
        BlockReader rest = _columns;
        for (int skipped = 0; skipped < index; skipped++)
            rest.Next<double>();
        return rest.Next<double>();
    }

    /// <summary>A copy of the coordinates of some rows, or of all.</summary>
    public Nodes ToNodes(Range? rows = null)
    {
        double[][] columns = new double[Schema.Coordinates.Count][];
        for (int axis = 0; axis < columns.Length; axis++)
            columns[axis] = Column(axis)[rows ?? ..].ToArray();
        return new Nodes(columns);
    }

    /// <summary>A copy of some rows, with all their roles.</summary>
    public Rows Pick(ReadOnlySpan<int> rows)
    {
        double[][] columns = new double[Schema.Count][];
        for (int index = 0; index < columns.Length; index++)
        {
            ReadOnlySpan<double> column = Column(index);
            double[] picked = columns[index] = new double[rows.Length];
            for (int i = 0; i < rows.Length; i++)
                picked[i] = column[rows[i]];
        }

        return Rows.Of(Schema, columns);
    }

    private static BlockWriter Start(Schema schema) => new BlockWriter { Tag = Version2 }.Add(schema.ToBytes());

    private static Schema Version1Schema(BlockReader reader)
    {
        List<int> lengths = [];
        while (!reader.AtEnd)
            lengths.Add(reader.Next<double>().Length);
        string[] attributes = [ColumnNames.Value, ColumnNames.Weight];
        return Schema.Of(lengths.Count - 2, attributes[..lengths[2..4].Count(length => length > 0)]);
    }
}

internal static class ObservationBlocks
{
    public static ObservationBlock Open(this IBlockSource source, BlockRef<ObservationBlock> block) => new(source.Read(block));
}

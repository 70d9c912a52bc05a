using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Tables;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

/// <summary>Rows of any domain, in memory: their points, and a column for each further role that they have.</summary>
internal sealed class Rows(Nodes nodes, OrderedDictionary<string, double[]> attributes) : ICacheable
{
    public Rows(Nodes nodes, double[]? values = null, double[]? weights = null)
        : this(nodes, Named(values, weights))
    {
    }

    public Nodes Nodes => nodes;

    /// <summary>Null for targets.</summary>
    public double[]? Values { get; } = attributes.GetValueOrDefault(ColumnNames.Value);

    /// <summary>Null where all are 1.</summary>
    public double[]? Weights { get; } = attributes.GetValueOrDefault(ColumnNames.Weight);

    public int Count => nodes.Count;

    public long Bytes => nodes.Bytes + ((long)sizeof(double) * Count * attributes.Count);

    public double[]? this[string attribute] => attributes.GetValueOrDefault(attribute);

    public static Rows Of(Schema schema, double[][] columns)
    {
        OrderedDictionary<string, double[]> named = [];
        foreach (string attribute in schema.Attributes)
            named[attribute] = columns[schema.IndexOf(attribute)];
        return new Rows(new Nodes(columns[..schema.Coordinates.Count]), named);
    }

    /// <summary>Joins blocks. Where only some have a role, it is 1 in the others, as a weight is.</summary>
    public static Rows Of(params IReadOnlyList<byte[]> blocks)
    {
        Schema[] schemas = [.. blocks.Select(block => new ObservationBlock(block).Schema)];
        Schema schema = schemas[0] with { Attributes = [.. schemas.SelectMany(each => each.Attributes).Distinct()] };
        int count = blocks.Sum(block => new ObservationBlock(block).Count);
        double[][] columns = [.. Enumerable.Range(0, schema.Count).Select(_ => GC.AllocateUninitializedArray<double>(count))];
        int start = 0;
        foreach (byte[] bytes in blocks)
        {
            var block = new ObservationBlock(bytes);
            for (int index = 0; index < columns.Length; index++)
            {
                int attribute = index - schema.Coordinates.Count;
                ReadOnlySpan<double> column = attribute < 0 ? block.Column(index) : block[schema.Attributes[attribute]];
                if (column.IsEmpty)
                    columns[index].AsSpan(start, block.Count).Fill(1);
                column.CopyTo(columns[index].AsSpan(start));
            }

            start += block.Count;
        }

        return Of(schema, columns);
    }

    public static Rows Read(IBlockSource source, params IEnumerable<BlockRef<ObservationBlock>> blocks) =>
        Of([.. blocks.Select(block => source.Read(block))]);

    /// <summary>Up to so many nodes, evenly spaced among those of a few blocks that are themselves evenly spaced.</summary>
    public static Nodes Sample(IBlockSource source, IReadOnlyList<BlockRef<ObservationBlock>> blocks, int count)
    {
        Nodes all = Read(source, Spaced(blocks.Count, 6).Select(index => blocks[index])).Nodes;
        return all.Pick(Spaced(all.Count, count));
    }

    /// <summary>Up to <paramref name="count"/> evenly spaced indices under a length.</summary>
    public static int[] Spaced(int length, int count) =>
        [.. Enumerable.Range(0, Math.Min(length, count)).Select(i => (int)((i + 0.5) * length / Math.Min(length, count)))];

    public double WeightOf(int row) => Weights?[row] ?? 1;

    /// <summary>The same rows with one role added or replaced.</summary>
    public Rows With(string attribute, double[] column) =>
        new(nodes, new OrderedDictionary<string, double[]>(attributes) { [attribute] = column });

    public Rows Slice(Range rows) => Map(column => column[rows]);

    public Rows Pick(int[] rows) => Map(column => Array.ConvertAll(rows, row => column[row]));

    /// <summary>One block, which may be empty.</summary>
    public Block<ObservationBlock> ToBlock() => ObservationBlock.Encode(GetSchema(), Columns(), Count);

    /// <summary>Full blocks, and then the rest.</summary>
    public IEnumerable<Block<ObservationBlock>> ToBlocks()
    {
        for (int start = 0; start < Count; start += ObservationBlock.Capacity)
            yield return Slice(start..Math.Min(Count, start + ObservationBlock.Capacity)).ToBlock();
    }

    /// <summary>Hands the rows to a job.</summary>
    public BlockRef<ObservationBlock>[] AddTo(Func<byte[], BlockId> store) => [.. ToBlocks().Select(block => store.Add(block))];

    private static OrderedDictionary<string, double[]> Named(double[]? values, double[]? weights)
    {
        OrderedDictionary<string, double[]> named = [];
        if (values is not null)
            named[ColumnNames.Value] = values;
        if (weights is not null)
            named[ColumnNames.Weight] = weights;
        return named;
    }

    private Schema GetSchema() => Schema.Of(nodes.Columns.Length, [.. attributes.Keys]);

    private double[][] Columns() => [.. nodes.Columns, .. attributes.Values];

    private Rows Map(Converter<double[], double[]> change) => Of(GetSchema(), Array.ConvertAll(Columns(), change));
}

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Grids;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

/// <summary>Rows of any domain, in memory. Targets have no values, and rows of weight 1 have no weights.</summary>
internal sealed record Rows(Nodes Nodes, double[]? Values, double[]? Weights) : ICacheable
{
    public int Count => Nodes.Count;

    public long Bytes => Nodes.Bytes + (8L * ((Values?.Length ?? 0) + (Weights?.Length ?? 0)));

    /// <summary>Joins <see cref="ObservationBlock"/>s.</summary>
    public static Rows Of(params IReadOnlyList<byte[]> blocks)
    {
        int count = blocks.Sum(block => new ObservationBlock(block).Longitudes.Length), start = 0;
        double[] Column() => GC.AllocateUninitializedArray<double>(count);
        var first = new ObservationBlock(blocks[0]);
        double[][] coordinates = [.. Enumerable.Range(0, first.CoordinateCount()).Select(_ => Column())];
        double[]? values = first.Values.IsEmpty ? null : Column();
        double[]? weights = blocks.All(block => new ObservationBlock(block).Weights.IsEmpty) ? null : Column();
        weights.AsSpan().Fill(1);
        foreach (byte[] bytes in blocks)
        {
            var block = new ObservationBlock(bytes);
            for (int axis = 0; axis < coordinates.Length; axis++)
                block.Coordinate(axis).CopyTo(coordinates[axis].AsSpan(start));
            block.Values.CopyTo(values.AsSpan(values is null ? 0 : start));
            block.Weights.CopyTo(weights.AsSpan(weights is null ? 0 : start));
            start += block.Longitudes.Length;
        }

        return new Rows(new Nodes(coordinates), values, weights);
    }

    /// <summary>Up to so many nodes, evenly spaced among those of a few blocks that are themselves evenly spaced.</summary>
    public static Nodes Sample(IUnitContext context, IReadOnlyList<BlockId> blocks, int count)
    {
        Nodes nodes = Of([.. Spaced(blocks.Count, 6).Select(index => context.Read(blocks[index]))]).Nodes;
        return nodes.Pick(Spaced(nodes.Count, count));
    }

    /// <summary>Up to <paramref name="count"/> evenly spaced indices under a length.</summary>
    public static int[] Spaced(int length, int count) =>
        [.. Enumerable.Range(0, Math.Min(length, count)).Select(i => (int)((i + 0.5) * length / Math.Min(length, count)))];

    public double WeightOf(int row) => Weights?[row] ?? 1;

    public Rows Slice(Range rows) => new(Nodes.Slice(rows), Values?[rows], Weights?[rows]);

    public Rows Pick(int[] rows) => new(Nodes.Pick(rows), Pick(Values, rows), Pick(Weights, rows));

    /// <summary>Full blocks, and then the rest.</summary>
    public IEnumerable<byte[]> ToBlocks()
    {
        for (int start = 0; start < Count; start += ObservationBlock.Capacity)
        {
            (Nodes nodes, double[]? values, double[]? weights) = Slice(start..Math.Min(Count, start + ObservationBlock.Capacity));
            yield return ObservationBlock.Encode(nodes.Count, nodes[0], nodes[1], values, weights, nodes.Columns[2..]);
        }
    }

    private static double[]? Pick(double[]? column, int[] rows) =>
        column is null ? null : Array.ConvertAll(rows, row => column[row]);
}

/// <summary>The rows that one unit takes. Its text names what is cached for them.</summary>
internal abstract record RowBatch
{
    /// <summary>Of so many equal slices of the rows, the one to take.</summary>
    public int Slice { get; init; }

    public int Slices { get; init; } = 1;

    /// <summary>Enough rows that they, and not the fixed part of a transform, take most of a unit's time.</summary>
    public static int RowsFor(HarmonicBasis? basis, PairPart? pairs)
    {
        int rows = pairs is { Reach: < double.PositiveInfinity } ? SumRecipe.MostBatchRows : ObservationBlock.Capacity;
        while (rows < SumRecipe.MostBatchRows
            && basis?.CostAt(2 * rows, 1e-10).Seconds < 1.5 * basis?.CostAt(rows, 1e-10).Seconds)
            rows *= 2;
        return rows;
    }

    public Rows Load(IUnitContext context) => LoadAll(context) is var all && Slices == 1
        ? all
        : all.Slice((int)((long)all.Count * Slice / Slices)..(int)((long)all.Count * (Slice + 1) / Slices));

    /// <summary>The rows, kept for the later rounds of an iteration.</summary>
    public Rows Keep(IUnitContext context) => context.Cached($"rows {Key()}", () => Load(context));

    public string Key() => FormattableString.Invariant($"{Name()} {Slice}/{Slices}");

    protected abstract string Name();

    protected abstract Rows LoadAll(IUnitContext context);
}

/// <summary>Consecutive <see cref="ObservationBlock"/>s.</summary>
internal sealed record BlockBatch(IReadOnlyList<BlockId> Blocks) : RowBatch
{
    public static BlockBatch[] Split(IReadOnlyList<BlockId> blocks, long rows, int batchRows)
    {
        long count = Math.Min(blocks.Count, (rows + batchRows - 1) / batchRows);
        return [.. blocks.Index()
            .GroupBy(block => block.Index * count / blocks.Count, block => block.Item)
            .Select(run => new BlockBatch([.. run]))];
    }

    protected override string Name() => $"{Blocks[0]} to {Blocks[^1]}";

    protected override Rows LoadAll(IUnitContext context) => Rows.Of([.. Blocks.Select(context.Read)]);
}

/// <summary>Consecutive rows of a grid.</summary>
internal sealed record GridBatch(GridSpec Grid, int FirstRow, int RowCount) : RowBatch
{
    public static IEnumerable<GridBatch> Split(GridSpec grid, int batchRows)
    {
        for (int row = 0, rows = Math.Max(1, batchRows / grid.Columns); row < grid.Rows; row += rows)
            yield return new GridBatch(grid, row, Math.Min(rows, grid.Rows - row));
    }

    protected override string Name() => FormattableString.Invariant($"{Grid} from {FirstRow}");

    protected override Rows LoadAll(IUnitContext context)
    {
        (double[] longitudes, double[] latitudes) = Grid.Degrees(FirstRow, RowCount);
        return new Rows(new Nodes(longitudes, latitudes), null, null);
    }
}

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Formats.Grids;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Inputs;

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

    public Rows Load(IUnitContext context)
    {
        Rows all = LoadAll(context);
        int Start(int slice) => (int)((long)all.Count * slice / Slices);
        return Slices == 1 ? all : all.Slice(Start(Slice)..Start(Slice + 1));
    }

    /// <summary>The rows, kept for the later rounds of an iteration.</summary>
    public Rows Keep(IUnitContext context) => context.Cached($"rows {Key()}", () => Load(context));

    public string Key() => FormattableString.Invariant($"{Name()} {Slice}/{Slices}");

    protected abstract string Name();

    protected abstract Rows LoadAll(IUnitContext context);
}

/// <summary>Consecutive <see cref="ObservationBlock"/>s.</summary>
internal sealed record BlockBatch(IReadOnlyList<BlockRef<ObservationBlock>> Blocks) : RowBatch
{
    public static BlockBatch[] Split(IReadOnlyList<BlockRef<ObservationBlock>> blocks, long rows, int batchRows)
    {
        long count = Math.Min(blocks.Count, (rows + batchRows - 1) / batchRows);
        return [.. blocks.Index()
            .GroupBy(block => block.Index * count / blocks.Count, block => block.Item)
            .Select(run => new BlockBatch([.. run]))];
    }

    protected override string Name() => $"{Blocks[0]} to {Blocks[^1]}";

    protected override Rows LoadAll(IUnitContext context) => Rows.Read(context, Blocks);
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
        return new Rows(new Nodes(longitudes, latitudes));
    }
}

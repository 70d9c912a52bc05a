using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

internal readonly record struct SiteSummary(int Count, int Conflicting, double CellSide);

/// <summary>
/// Merges the rows that share a site into their weighted mean, and shuffles the sites in an order that depends on their places
/// alone.
/// </summary>
/// <param name="Blocks">All rows.</param>
/// <param name="Kernel">Its embedding tells which coordinates mean the same site. With none, they must be equal.</param>
internal sealed record SitesUnit(IReadOnlyList<BlockRef<ObservationBlock>> Blocks, RadialKernel? Kernel) : WorkUnit
{
    public static readonly Part<SiteSummary> Summary = new(0);

    /// <summary>The first of the <see cref="RowParts"/>.</summary>
    public static readonly Part<ObservationBlock> Sites = new(1);

    /// <summary>Embedded coordinates are compared as multiples of one over this.</summary>
    private const double Resolution = 1e11;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows rows = new BlockBatch(Blocks).Load(context);
        ulong[] keys = new ulong[rows.Count];
        foreach (double[] column in Kernel?.Embed(rows.Nodes) ?? rows.Nodes.Columns)
        {
            for (int row = 0; row < keys.Length; row++)
                keys[row] = Scramble.Of(keys[row] + (ulong)(long)Math.Round(column[row] * Resolution));
        }

        int[] order = [.. Enumerable.Range(0, rows.Count)];
        Array.Sort(keys, order);
        List<int> firsts = [];
        List<double> means = [];
        List<double> weights = [];
        int conflicting = 0;
        foreach ((int place, int row) in order.Index())
        {
            double value = rows.Values![row];
            double weight = rows.WeightOf(row);
            if (place == 0 || keys[place] != keys[place - 1])
            {
                firsts.Add(row);
                means.Add(value);
                weights.Add(weight);
                continue;
            }

            conflicting += Math.Abs(value - rows.Values[firsts[^1]]) > 1e-12 * Math.Abs(value) ? 1 : 0;
            weights[^1] += weight;
            means[^1] += (value - means[^1]) * weight / weights[^1];
        }

        var sites = new Rows(rows.Nodes.Pick([.. firsts]), [.. means], [.. weights]);
        var summary = new SiteSummary(sites.Count, conflicting, HoldOut.SideFor(sites.Nodes, 32, int.MaxValue));
        return new UnitOutput { { Summary, Block.OfValue(summary) } }.AddRows(Sites, sites);
    }
}

/// <summary>
/// The rows again in full blocks, with each weight multiplied by its site's share of the domain. The sum stays the same.
/// </summary>
internal sealed record AreaWeightsUnit(IReadOnlyList<BlockRef<ObservationBlock>> Blocks, HarmonicBasis Basis) : WorkUnit
{
    private static readonly Part<ObservationBlock> Weighted = new(0);

    public static async Task<ObservationSet> RunAsync(
        IPlanContext context, ObservationSet data, HarmonicBasis basis, long memoryBytes)
    {
        new Cost(3e-6 * data.RowsUsed, 400.0 * data.RowsUsed).Require(
            memoryBytes, "`area_weights`", "Thin the data, or raise `memory`.");
        UnitRef unit = await context.RunUnitAsync("areas", "Finding area weights", new AreaWeightsUnit(data.Blocks, basis));
        return data with { Blocks = unit.GetRows(Weighted, data.RowsUsed) };
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows rows = new BlockBatch(Blocks).Load(context);
        double[] weights = [.. Basis.Shares(rows.Nodes).Select((share, row) => share * rows.WeightOf(row))];
        double scale = (rows.Weights?.Sum() ?? rows.Count) / weights.Sum();
        Rows weighted = rows.With(ColumnNames.Weight, Array.ConvertAll(weights, weight => scale * weight));
        return new UnitOutput().AddRows(Weighted, weighted);
    }
}

/// <summary>Rows as a run of one unit's parts, which are full blocks but for the last.</summary>
internal static class RowParts
{
    public static UnitOutput AddRows(this UnitOutput output, Part<ObservationBlock> first, Rows rows)
    {
        foreach ((int index, Block<ObservationBlock> block) in rows.ToBlocks().Index())
            output.Add(first + index, block);
        return output;
    }

    public static BlockRef<ObservationBlock>[] GetRows(this UnitRef unit, Part<ObservationBlock> first, long rows)
    {
        int blocks = (int)((rows - 1) / ObservationBlock.Capacity) + 1;
        return [.. Enumerable.Range(0, blocks).Select(index => unit.Get(first + index))];
    }
}

using System.Runtime.CompilerServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// A fifth of the rows, to be left out of a trial fit. They go by whole cells of their coordinates, since the errors of close
/// rows are seldom independent.
/// </summary>
/// <param name="Side">Of a cell, in degrees.</param>
/// <param name="Fold">Which fifth.</param>
internal sealed record HoldOut(double Side, int Fold)
{
    public const int Folds = 5;

    /// <summary>The side, halved from the widest until the nodes fill so many cells, or one for every four of them.</summary>
    public static double SideFor(Nodes nodes, double widest, int cells)
    {
        double side = widest;
        for (; side > 1e-7 * widest; side /= 2)
        {
            int filled = Enumerable.Range(0, nodes.Count).Select(row => Cell(nodes, row, side)).Distinct().Count();
            if (filled >= Math.Min(cells, nodes.Count / 4))
                break;
        }

        return side;
    }

    /// <summary>Each row's weight, or zero where it is held out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] WeightsLeft(HoldOut? held, Rows rows)
    {
        double[] weights = new double[rows.Count];
        for (int row = 0; row < weights.Length; row++)
            weights[row] = held?.Holds(rows.Nodes, row) == true ? 0 : rows.WeightOf(row);
        return weights;
    }

    public bool Holds(Nodes nodes, int row) => Cell(nodes, row, Side) % Folds == (ulong)Fold;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong Cell(Nodes nodes, int row, double side)
    {
        // The odd shift keeps the cells' edges off the round numbers on which data like to lie.
        ulong cell = 0;
        foreach (double[] column in nodes.Columns)
            cell = Scramble.Of(cell + (ulong)(long)(((column[row] - (360 * Math.Floor(column[row] / 360))) / side) + 0.318));
        return cell;
    }
}

/// <summary>Sums over the residuals at some rows.</summary>
internal readonly record struct Misfit(double Rows, double Weight, double Squares, double WeightedSquares)
{
    public double Rms => Math.Sqrt(Squares / Rows);

    public double WeightedRms => Math.Sqrt(WeightedSquares / Weight);

    public static Misfit operator +(Misfit a, Misfit b) =>
        new(a.Rows + b.Rows, a.Weight + b.Weight, a.Squares + b.Squares, a.WeightedSquares + b.WeightedSquares);

    /// <summary>Runs a stage that compares a field with the rows that are held out, or else with all.</summary>
    public static async Task<Misfit> MeasureAsync(
        IPlanContext context, string name, string title, Expansion field, IEnumerable<RowBatch> batches, HoldOut? held)
    {
        BlockId[] parts =
            await context.RunAsync(name, title, batches.Select((batch, i) => new MisfitUnit(field, batch, held, i)));
        return parts.Aggregate(default(Misfit), (sum, part) => sum + new BlockReader(context.Read(part)).NextValue<Misfit>());
    }
}

internal sealed record MisfitUnit(Expansion Field, RowBatch Batch, HoldOut? Held, int Index) : WorkUnit
{
    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows all = Batch.Keep(context);
        Rows rows = Held is null ? all : all.Pick([.. Enumerable.Range(0, all.Count).Where(row => Held.Holds(all.Nodes, row))]);
        double[] fitted = rows.Count == 0 ? [] : Field.At(context, rows.Nodes);
        Misfit sum = default;
        for (int row = 0; row < fitted.Length; row++)
        {
            double residual = fitted[row] - rows.Values![row], weight = rows.WeightOf(row);
            sum += new Misfit(1, weight, residual * residual, weight * residual * residual);
        }

        return [new BlockWriter().AddValue(sum).ToBlock()];
    }
}

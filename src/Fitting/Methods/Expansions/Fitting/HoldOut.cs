using System.Runtime.CompilerServices;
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

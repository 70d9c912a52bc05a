using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>Sums over the residuals at some rows.</summary>
internal readonly record struct Misfit(double Rows, double Weight, double Squares, double WeightedSquares) : ISummable<Misfit>
{
    public double Rms => Math.Sqrt(Squares / Rows);

    public double WeightedRms => Math.Sqrt(WeightedSquares / Weight);

    /// <summary>Runs a stage that compares a field with the rows that are held out, or else with all.</summary>
    public static Task<Misfit> MeasureAsync(
        IPlanContext context, string name, string title, Expansion field, IEnumerable<RowBatch> batches, HoldOut? held) =>
        TreeSum.ReadAsync(
            context, name, title, batches.Select((batch, i) => new MisfitUnit(field, batch, held, i)),
            terms => new MisfitSumUnit(terms));

    public static Misfit Decode(BlockReader reader) => reader.NextValue<Misfit>();

    public BlockWriter Encode(BlockWriter writer) => writer.AddValue(this);

    public Misfit Plus(Misfit other) =>
        new(Rows + other.Rows, Weight + other.Weight, Squares + other.Squares, WeightedSquares + other.WeightedSquares);
}

internal sealed record MisfitSumUnit(IReadOnlyList<BlockRef<Misfit>> Terms) : SumUnit<Misfit>(Terms);

internal sealed record MisfitUnit(Expansion Field, RowBatch Batch, HoldOut? Held, int Index) : WorkUnit<Misfit>
{
    public override int? Affinity() => Index;

    public override Block<Misfit> Compute(IUnitContext context)
    {
        Rows all = Batch.Keep(context);
        Rows rows = Held is null ? all : all.Pick([.. Enumerable.Range(0, all.Count).Where(row => Held.Holds(all.Nodes, row))]);
        double[] fitted = rows.Count == 0 ? [] : Field.At(context, rows.Nodes);
        Misfit sum = default;
        for (int row = 0; row < fitted.Length; row++)
        {
            double residual = fitted[row] - rows.Values![row];
            double weight = rows.WeightOf(row);
            sum = sum.Plus(new Misfit(1, weight, residual * residual, weight * residual * residual));
        }

        return sum.ToBlock();
    }
}

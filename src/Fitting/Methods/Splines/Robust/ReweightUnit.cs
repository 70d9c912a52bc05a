using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>The rows of one block that a pass fits, with their robust weights.</summary>
/// <param name="Rows">All the rows.</param>
/// <param name="IsFinal">Whether suspects and controls are taken too, so that only the outliers stay out.</param>
internal sealed record ReweightUnit(ScreenedBlock Rows, bool IsFinal) : WorkUnit
{
    private static readonly Part<RowSummary> Summary = new(0);
    private static readonly Part<ObservationBlock> Taken = new(1);

    /// <summary>Runs a stage of these units, and describes the result for a plan in a <see cref="Scope"/>.</summary>
    public static async Task<ObservationSet> RunAsync(
        IPlanContext context, string stage, ObservationSet data, IEnumerable<ScreenedBlock> blocks, bool isFinal)
    {
        const string Title = "Reweighting";
        UnitRef[] units = await context.RunUnitsAsync(stage, Title, blocks.Select(block => new ReweightUnit(block, isFinal)));
        var gather = new RowSummariesUnit(Array.ConvertAll(units, unit => unit.Get(Summary)));
        RowSummary[] all = context.ReadArray(await context.ComputeAsync($"{stage}-summary", Title, gather));
        RowSummary[] filled = Array.FindAll(all, summary => summary.Rows > 0);
        double weight = filled.Sum(summary => summary.Weight);
        double origin = filled[0].Mean;
        return data with
        {
            Blocks = [.. units.Where(unit => all[unit.Index].Rows > 0).Select(unit => Scope.Import(unit.Get(Taken)))],
            RowsUsed = filled.Sum(summary => summary.Rows),
            Mean = origin + filled.Sum(summary => summary.Weight / weight * (summary.Mean - origin)),
            Minimum = filled.Min(summary => summary.Minimum),
            Maximum = filled.Max(summary => summary.Maximum),
            TotalWeight = weight,
        };
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ScreenedRows rows = Rows.Read(context);
        int[] chosen = new int[rows.Count];
        int count = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            if (IsFinal ? !rows.RobustWeight(row).IsOutlier : rows.IsTrusted(row))
                chosen[count++] = row;
        }

        double[] weights = new double[count];
        for (int i = 0; i < count; i++)
            weights[i] = rows.Weight(chosen[i]) * rows.RobustWeight(chosen[i]).Weight;
        Rows taken = rows.Data.Pick(chosen.AsSpan(0, count)).With(ColumnNames.Weight, weights);

        var values = new ValueSummary();
        values.Add(taken.Values, weights);
        var summary = new RowSummary(count, values.TotalWeight, values.Mean, values.Minimum, values.Maximum);
        return new UnitOutput { { Summary, Block.OfValue(summary) }, { Taken, taken.ToBlock() } };
    }
}

internal readonly record struct RowSummary(long Rows, double Weight, double Mean, double Minimum, double Maximum);

internal sealed record RowSummariesUnit(IReadOnlyList<BlockRef<RowSummary>> Values) : GatherUnit<RowSummary>(Values);

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Tables;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>The rows of one block that a pass fits, with their robust weights. Its parts are a summary and the rows.</summary>
/// <param name="Block">The rows.</param>
/// <param name="IsFinal">Whether suspects and controls are taken too, so that only the outliers stay out.</param>
internal sealed record ReweightUnit(ScreenedBlock Block, bool IsFinal) : WorkUnit
{
    /// <summary>Runs a stage of these units, and describes the result for a plan in a <see cref="Scope"/>.</summary>
    public static async Task<ObservationSet> RunAsync(
        IPlanContext context, string stage, ObservationSet data, IEnumerable<ScreenedBlock> blocks, bool isFinal)
    {
        const string Title = "Reweighting";
        BlockId[] results = await context.RunAsync(stage, Title, blocks.Select(block => new ReweightUnit(block, isFinal)));
        Summary[] all = await GatherUnit.ValuesAsync<Summary>(context, $"{stage}-summary", Title, results);
        Summary[] filled = Array.FindAll(all, summary => summary.Rows > 0);
        double weight = filled.Sum(summary => summary.Weight), origin = filled[0].Mean;
        return data with
        {
            Blocks = [.. results.Where((_, unit) => all[unit].Rows > 0).Select(id => Scope.Import(id with { Part = 1 }))],
            RowsUsed = filled.Sum(summary => summary.Rows),
            Mean = origin + filled.Sum(summary => summary.Weight / weight * (summary.Mean - origin)),
            Minimum = filled.Min(summary => summary.Minimum),
            Maximum = filled.Max(summary => summary.Maximum),
            TotalWeight = weight,
        };
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ScreenedRows rows = Block.Read(context);
        double[] longitudes = new double[rows.Count], latitudes = new double[rows.Count];
        double[] values = new double[rows.Count], weights = new double[rows.Count];
        int kept = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            if (IsFinal ? rows.RobustWeight(row).IsOutlier : !rows.IsTrusted(row))
                continue;
            longitudes[kept] = rows.Data.Longitudes[row];
            latitudes[kept] = rows.Data.Latitudes[row];
            values[kept] = rows.Data.Values[row];
            weights[kept] = rows.Weight(row) * rows.RobustWeight(row).Weight;
            kept++;
        }

        var summary = new ValueSummary();
        summary.Add(values.AsSpan(0, kept), weights.AsSpan(0, kept));
        return
        [
            new BlockWriter().AddValue(new Summary(kept, summary.TotalWeight, summary.Mean, summary.Minimum, summary.Maximum))
                .ToBlock(),
            ObservationBlock.Encode(Schema.Of(2, ColumnNames.Value, ColumnNames.Weight), [longitudes, latitudes, values, weights], kept),
        ];
    }

    private readonly record struct Summary(long Rows, double Weight, double Mean, double Minimum, double Maximum);
}

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Grids;
using Starfit.Numerics.Kernels;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>A field at points, as the output "values", or on a grid, as the output "grid".</summary>
/// <param name="Field">A field of any domain.</param>
/// <param name="Points">Blocks of points, where there is no grid.</param>
/// <param name="Count">The number of points or nodes.</param>
/// <param name="Grid">The grid.</param>
/// <param name="View">What more to do with a field on the sphere. Its slopes are the outputs "east" and "north".</param>
internal sealed record ExpansionValuesJob(
    Expansion Field, IReadOnlyList<BlockRef<ObservationBlock>> Points, long Count, GridSpec? Grid, SphereView? View)
    : JobSpec
{
    /// <summary>If set, the field is the series that this job finds.</summary>
    public AnalysisJob? Analysis { get; init; }

    public override double UnitMemory() =>
        Field.Series is { } series ? SumRecipe.TransformCost(series.Basis, series.Tolerance, Count).Bytes : 0;

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        if (Analysis is not null)
        {
            JobResult analysis = await Analysis.RunAsync(context);
            BlockRef<double[]> coefficients = analysis.Outputs["coefficients"].As<double[]>()[0];
            var series = new Expansion(new Series(Analysis.Basis, coefficients), null);
            JobResult values = await (this with { Field = series, Analysis = null }).RunAsync(context);
            return analysis with { Outputs = values.Outputs };
        }

        int rows = Field.BatchRows();
        RowBatch[] batches =
            Field.Sliced(Grid is null ? BlockBatch.Split(Points, Count, rows) : GridBatch.Split(Grid, rows), Count);
        string name = Grid is null ? "values" : "grid";
        Dictionary<string, IReadOnlyList<BlockId>> outputs = [];
        if (View is null)
        {
            outputs[name] = (await SumSteps.EvaluateAsync(context, "values", Field, batches)).Ids();
            return new JobResult([], outputs);
        }

        UnitRef[] units =
            await context.RunUnitsAsync("view", "Evaluating", batches.Select(batch => new SphereViewUnit(Field, batch, View)));
        outputs[name] = units.Select(unit => unit.Get(SphereViewUnit.Values)).Ids();
        if (View.Slopes)
        {
            outputs["east"] = units.Select(unit => unit.Get(SphereViewUnit.East)).Ids();
            outputs["north"] = units.Select(unit => unit.Get(SphereViewUnit.North)).Ids();
        }

        return new JobResult([], outputs);
    }
}

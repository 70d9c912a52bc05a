using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>
/// A fit that leaves out outliers and gives the other rows Huber's weights; docs/robust.md has the method. The outputs are those
/// of <paramref name="Fit"/>, and the <see cref="ResidualTable"/>s that are asked for.
/// </summary>
internal sealed record RobustFitJob(SplineFitJob Fit, bool ListsResiduals, bool ListsOutliers) : JobSpec, IDescribesInputs
{
    // Beyond this share of outliers, the fit is more likely too stiff for the field than the data so bad.
    private const double PlausibleOutliers = 0.15;

    public override double UnitMemory() => Fit.UnitMemory();

    public InputSummary? DescribeInputs() => Fit.DescribeInputs();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        const string RowStage = "rows";
        SplineFitJob gridless = Fit with { Grids = new Dictionary<string, GridSpec>() };
        ScreeningOutcome screened = await new Screening(context, Fit.Data, rows => gridless with { Data = rows }).RunAsync();
        ObservationSet sound = await ReweightUnit.RunAsync(context, RowStage, Fit.Data, screened.Blocks, isFinal: true);
        JobResult result = await new Scope(context, "fit", "Last pass: ").RunAsync(Fit with { Data = sound });
        context.Release(RowStage);

        long outliers = Fit.Data.RowsUsed - sound.RowsUsed;
        var header = new RobustHeaderUnit(FitOutputs.ModelOf(result), Fit.Data.RowsUsed, outliers, screened.Passes + 1);
        BlockRef<ModelFile> model = await context.ComputeAsync("model", "Describing the model", header);
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>>(result.Outputs) { [FitOutputs.Model] = [model.Id] };
        if (ListsResiduals || ListsOutliers)
        {
            ResidualTable table = await ResidualTable.EvaluateAsync(context, model, screened.Blocks);
            if (ListsResiduals)
                outputs[ResidualTable.Residuals] = (await table.ListAsync(onlyOutliers: false)).Ids();
            if (ListsOutliers)
                outputs[ResidualTable.Outliers] = (await table.ListAsync(onlyOutliers: true)).Ids();
        }

        header.Describe(result.Report);
        foreach (FormattableString warning in Warnings(screened, (double)outliers / Fit.Data.RowsUsed))
            (result.Report["warnings"] ??= new JsonArray()).AsArray().Add(JsonValue.Create(FormattableString.Invariant(warning)));
        return result with { Outputs = outputs };
    }

    private static IEnumerable<FormattableString> Warnings(ScreeningOutcome screened, double outlierShare)
    {
        if (!screened.Settled)
            yield return $"The outliers were still changing after {screened.Passes} passes. Check the fit with `residuals`.";
        if (outlierShare > PlausibleOutliers)
            yield return $"{100 * outlierShare:F0}% of the rows were left out as outliers. See where they lie with `outliers`.";
    }
}

/// <summary>A model file again, with a header that tells of the robust fit.</summary>
internal sealed record RobustHeaderUnit(BlockRef<ModelFile> Model, long Rows, long Outliers, int Passes) : WorkUnit<ModelFile>
{
    /// <summary>Amends a report or a header. Outliers count among the rows used, since they were read and tested.</summary>
    public void Describe(JsonObject report)
    {
        report["rows_used"] = Rows;
        report["robust"] = true;
        report["outliers"] = Outliers;
        report["robust_passes"] = Passes;
    }

    public override Block<ModelFile> Compute(IUnitContext context)
    {
        var file = ModelFile.Read(context.Copy(Model).Bytes, "The model");
        Describe(file.Header);
        return new Block<ModelFile>(ModelFile.Write(file.Header, [.. file.Sections.Select(section => section.ToArray())]));
    }
}

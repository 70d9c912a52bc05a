using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Models;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>
/// A fit that leaves out outliers and gives the other rows Huber's weights; docs/robust.md has the method. The outputs are those
/// of <paramref name="Fit"/>, and the <see cref="ResidualTable"/>s that are asked for.
/// </summary>
internal sealed record RobustFitJob(SplineFitJob Fit, bool ListsResiduals, bool ListsOutliers) : JobSpec
{
    // Beyond this share of outliers, the fit is more likely too stiff for the field than the data so bad.
    private const double PlausibleOutliers = 0.15;

    public override double UnitMemory() => Fit.UnitMemory();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        const string RowStage = "rows";
        ScreeningOutcome screened = await new Screening(context, Fit).RunAsync();
        ObservationSet sound = await ReweightUnit.RunAsync(context, RowStage, Fit.Data, screened.Blocks, isFinal: true);
        JobResult result = await new Scope(context, "fit", "Last pass: ").RunAsync(Fit with { Data = sound });
        context.Release(RowStage);

        long outliers = Fit.Data.RowsUsed - sound.RowsUsed;
        var header = new RobustHeaderUnit(result.Outputs["model"][0], Fit.Data.RowsUsed, outliers, screened.Passes + 1);
        BlockId model = await context.RunAsync("model", "Describing the model", header);
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>>(result.Outputs) { ["model"] = [model] };
        if (ListsResiduals || ListsOutliers)
        {
            ResidualTable table = await ResidualTable.EvaluateAsync(context, model, screened.Blocks);
            if (ListsResiduals)
                outputs[ResidualTable.Residuals] = await table.ListAsync(onlyOutliers: false);
            if (ListsOutliers)
                outputs[ResidualTable.Outliers] = await table.ListAsync(onlyOutliers: true);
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
internal sealed record RobustHeaderUnit(BlockRef<ModelFile> Model, long Rows, long Outliers, int Passes) : WorkUnit
{
    /// <summary>Amends a report or a header. Outliers count among the rows used, since they were read and judged.</summary>
    public void Describe(JsonObject report)
    {
        report["rows_used"] = Rows;
        report["robust"] = true;
        report["outliers"] = Outliers;
        report["robust_passes"] = Passes;
    }

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var file = ModelFile.Read(context.Read(Model), "The model");
        Describe(file.Header);
        return [ModelFile.Write(file.Header, [.. file.Sections.Select(section => section.ToArray())])];
    }
}

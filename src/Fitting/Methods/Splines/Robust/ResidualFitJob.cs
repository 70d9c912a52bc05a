using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines.Fitting;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>An ordinary fit, with the <see cref="ResidualTable"/> of all its rows as one more output.</summary>
internal sealed record ResidualFitJob(SplineFitJob Fit) : JobSpec, IDescribesInputs
{
    public override double UnitMemory() => Fit.UnitMemory();

    public InputSummary? DescribeInputs() => Fit.DescribeInputs();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        JobResult result = await new Scope(context, "fit", "").RunAsync(Fit);
        ResidualTable table = await ResidualTable.EvaluateAsync(
            context, FitOutputs.ModelOf(result), [.. Fit.Data.Blocks.Select(block => new ScreenedBlock(block, null, 0))]);
        return result with
        {
            Outputs = new Dictionary<string, IReadOnlyList<BlockId>>(result.Outputs)
            {
                [ResidualTable.Residuals] = (await table.ListAsync(onlyOutliers: false)).Ids(),
            },
        };
    }
}

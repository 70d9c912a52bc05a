using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines.Evaluating;

namespace Starfit.Jobs.Splines;

/// <summary>A model's values at the rows of some blocks. The output "values" has one block of doubles for each.</summary>
internal sealed record EvaluateJob(BlockId Model, IReadOnlyList<BlockId> Targets) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockId[] values = await context.RunAsync("values", "Evaluating", Targets.Select(block => new TargetsUnit(Model, block)));
        return new JobResult([], new Dictionary<string, IReadOnlyList<BlockId>> { ["values"] = values });
    }
}

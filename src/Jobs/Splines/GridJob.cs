using Starfit.Formats.Grids;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Splines.Evaluating;

namespace Starfit.Jobs.Splines;

/// <summary>A model's values on a grid, as the output "grid".</summary>
internal sealed record GridJob(BlockId Model, GridSpec Grid) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context) =>
        new([], new Dictionary<string, IReadOnlyList<BlockId>> { ["grid"] = await GridRowsUnit.RunAsync(context, "grid", Model, Grid) });
}

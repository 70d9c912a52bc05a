using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;

namespace Starfit.Fitting.Methods.Splines.Evaluating;

/// <summary>A model's values on a grid, as the output "grid".</summary>
internal sealed record GridJob(BlockRef<ModelFile> Model, GridSpec Grid, FieldRequest? Request = null) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        SplineFields fields = await SplineFields.PrepareAsync(context, Model, Request ?? new());
        return fields.Result("grid", await fields.EvaluateAsync(context, "grid", Grid));
    }
}

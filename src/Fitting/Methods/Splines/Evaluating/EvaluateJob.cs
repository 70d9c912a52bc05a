using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Models;
using Starfit.Formats.Models;

namespace Starfit.Fitting.Methods.Splines.Evaluating;

/// <summary>A model's values at the rows of some blocks. The output "values" has one block of doubles for each.</summary>
internal sealed record EvaluateJob(
    BlockRef<ModelFile> Model, IReadOnlyList<BlockRef<ObservationBlock>> Targets, FieldRequest? Request = null) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        SplineFields fields = await SplineFields.PrepareAsync(context, Model, Request ?? new());
        return fields.Result("values", await fields.EvaluateAsync(context, "values", "Evaluating", Targets));
    }
}

using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Models;

namespace Starfit.ToyMethod.Constant;

internal sealed class ConstantModel(ModelFile file, byte[] bytes) : FieldModel(file.Name, file.Header, bytes)
{
    private readonly double _constant = file.Section<double>(0)[0];

    public override double Integral() => 4 * Math.PI * _constant;

    protected override JobSpec Plan(Targets targets, Evaluation asked, JobSetup setup) =>
        new ConstantValuesJob(targets.Grid is null ? "values" : "grid", new FillUnit(_constant, (int)targets.Count));
}

internal sealed record ConstantValuesJob(string Output, FillUnit Unit) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context) => new(
        [],
        new Dictionary<string, IReadOnlyList<BlockId>> { [Output] = [await context.ComputeAsync(Output, "Evaluating", Unit)] });
}

internal sealed record FillUnit(double Constant, int Count) : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context) => Block.Of([.. Enumerable.Repeat(Constant, Count)]);
}

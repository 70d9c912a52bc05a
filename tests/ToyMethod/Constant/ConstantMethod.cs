using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;

namespace Starfit.ToyMethod.Constant;

/// <summary>The constant c that minimises Σ (f − c)² + smoothing·c², on any domain.</summary>
internal sealed class ConstantMethod : FitMethod, IModelKind
{
    public const string Kind = "constant";

    public override string Name => Kind;

    public override IReadOnlyList<string> Takes => [nameof(FitRequest.Smoothing)];

    public override FitPlan Check(FitRequest request, Domain domain, JobSetup setup) =>
        (data, grids) => new ConstantFitJob(data, request.Smoothing?.Value ?? 0, grids);

    public FieldModel? Open(ModelFile file, byte[] bytes) =>
        file.Header["kind"]?.ToString() == Kind ? new ConstantModel(file, bytes) : null;
}

internal sealed record ConstantFitJob(ObservationSet Data, double Smoothing, IReadOnlyDictionary<string, GridSpec> Grids)
    : JobSpec, IDescribesInputs
{
    public InputSummary DescribeInputs() => Data.Summary();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockRef<double>[] sums = await context.ComputeAsync("sums", "Summing", Data.Blocks.Select(rows => new RowSumUnit(rows)));
        double constant = sums.Sum(context.ReadValue) / (Data.RowsUsed + Smoothing);
        var report = new JsonObject
        {
            ["domain"] = Data.Domain.ToString().ToLowerInvariant(),
            ["method"] = ConstantMethod.Kind,
            ["rows_used"] = Data.RowsUsed,
        };

        var model = new ConstantModelUnit(constant, report.ToJsonString());
        Dictionary<string, IReadOnlyList<BlockId>> outputs = [];
        outputs["model"] = [await context.ComputeAsync("model", "Writing the model", model)];
        foreach ((string name, GridSpec grid) in Grids)
            outputs[name] = [await context.ComputeAsync(name, "Evaluating", new FillUnit(constant, grid.Nodes))];
        return new JobResult(report, outputs);
    }
}

internal sealed record RowSumUnit(BlockRef<ObservationBlock> Rows) : WorkUnit<double>
{
    public override Block<double> Compute(IUnitContext context) => Block.OfValue(context.Open(Rows).Values.ToArray().Sum());
}

internal sealed record ConstantModelUnit(double Constant, string Report) : WorkUnit<ModelFile>
{
    public override Block<ModelFile> Compute(IUnitContext context)
    {
        JsonObject header = JsonNode.Parse(Report)!.AsObject();
        header["kind"] = ConstantMethod.Kind;
        double[] section = [Constant];
        return new(ModelFile.Write(header, section));
    }
}

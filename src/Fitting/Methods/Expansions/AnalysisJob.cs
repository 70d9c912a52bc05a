using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>The coefficients of any model by quadrature, as the output "coefficients".</summary>
/// <param name="Evaluation">A job whose output "values" is the model at the nodes.</param>
/// <param name="Nodes">Blocks of nodes, full but for the last, whose values are the weights of a rule for the mean.</param>
/// <param name="Count">The number of nodes.</param>
/// <param name="Basis">The basis.</param>
internal sealed record AnalysisJob(JobSpec Evaluation, IReadOnlyList<BlockRef<ObservationBlock>> Nodes, long Count, HarmonicBasis Basis) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        IReadOnlyList<BlockId> values = (await Evaluation.RunAsync(context)).Outputs["values"];
        BlockId strengths = await context.RunAsync("weighted", "Weighting", new WeightingUnit(values, Nodes));
        List<AdjointUnit> units = [];
        int blocks = 0;
        foreach (BlockBatch batch in BlockBatch.Split(Nodes, Count, RowBatch.RowsFor(Basis, null)))
        {
            var sources = new Sources(batch, strengths, blocks * ObservationBlock.Capacity);
            units.Add(new AdjointUnit(Basis, Series.ModelTolerance, sources, Keep: false, units.Count));
            blocks += batch.Blocks.Count;
        }

        BlockId[] parts = await context.RunAsync("partial", "Transforming", units);
        BlockId sum = await context.RunAsync("coefficients", "Adding coefficients", new AddUnit(parts));
        ReadOnlySpan<double> coefficients = context.Read(sum).AsDoubles();
        double omitted =
            context.Read(strengths with { Part = 1 }).AsDoubles()[0] - Vectors.Dot(coefficients[1..], coefficients[1..]);
        return new JobResult(
            new JsonObject { ["degree"] = SumJob.DegreeNode(Basis), ["omitted_rms"] = Math.Sqrt(Math.Max(0, omitted)) },
            new Dictionary<string, IReadOnlyList<BlockId>> { ["coefficients"] = [sum] });
    }
}

/// <summary>All values, each times its node's weight; and then their variance.</summary>
internal sealed record WeightingUnit(IReadOnlyList<BlockId> Values, IReadOnlyList<BlockRef<ObservationBlock>> Nodes) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] values = [.. Values.SelectMany(context.ReadVector)];
        double[] weights = [.. Nodes.SelectMany(block => Rows.Of(context.Read(block)).Values!)];
        double mean = Vectors.Dot(values, weights);
        double variance = values.Zip(weights, (value, weight) => weight * (value - mean) * (value - mean)).Sum();
        return [Vectors.Times(values, weights).ToBlock(), new[] { variance }.ToBlock()];
    }
}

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
internal sealed record AnalysisJob(
    JobSpec Evaluation, IReadOnlyList<BlockRef<ObservationBlock>> Nodes, long Count, HarmonicBasis Basis) : JobSpec
{
    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockRef<double[]>[] values = (await Evaluation.RunAsync(context)).Outputs["values"].As<double[]>();
        UnitRef weighting = await context.RunUnitAsync("weighted", "Weighting", new WeightingUnit(values, Nodes));
        BlockBatch[] batches = BlockBatch.Split(Nodes, Count, RowBatch.RowsFor(Basis, null));
        IEnumerable<Sources> sources = Sources.Split(batches, weighting.Get(WeightingUnit.Weighted));
        BlockRef<double[]> sum = await SumSteps.AdjointAsync(
            context, "analysis", sources.Select(batch => new AdjointUnit(Basis, Series.ModelTolerance, batch, null)));

        ReadOnlySpan<double> varying = context.ReadSpan(sum)[1..];
        double omitted = context.ReadValue(weighting.Get(WeightingUnit.Variance)) - Vectors.Dot(varying, varying);
        return new JobResult(
            new JsonObject { ["degree"] = SumJob.DegreeNode(Basis), ["omitted_rms"] = Math.Sqrt(Math.Max(0, omitted)) },
            new Dictionary<string, IReadOnlyList<BlockId>> { ["coefficients"] = [sum] });
    }
}

/// <summary>All values, each times its node's weight, and their variance.</summary>
internal sealed record WeightingUnit(IReadOnlyList<BlockRef<double[]>> Values, IReadOnlyList<BlockRef<ObservationBlock>> Nodes)
    : WorkUnit
{
    public static readonly Part<double[]> Weighted = new(0);
    public static readonly Part<double> Variance = new(1);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] values = [.. Values.SelectMany(context.ReadArray)];
        double[] weights = [.. Nodes.SelectMany(block => context.Open(block).Values.ToArray())];
        double mean = Vectors.Dot(values, weights);
        double variance = values.Zip(weights, (value, weight) => weight * (value - mean) * (value - mean)).Sum();
        return new UnitOutput { { Weighted, Block.Of(Vectors.Times(values, weights)) }, { Variance, Block.OfValue(variance) } };
    }
}

using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>
/// Σ bᵢ·K(sourceᵢ, target) at every target, on any domain. The output "values" is doubles, in the targets' order.
/// </summary>
/// <param name="Sources">Their values are the strengths b.</param>
/// <param name="Targets">Blocks of points.</param>
/// <param name="TargetCount">Their rows.</param>
/// <param name="Kernel">K.</param>
/// <param name="Recipe">How to sum, or null for the cheapest way that meets the tolerance.</param>
/// <param name="Tolerance">On the largest error, as a share of Σ|b|.</param>
/// <param name="MemoryBytes">What one unit may need.</param>
internal sealed record SumJob(
    ObservationSet Sources, IReadOnlyList<BlockRef<ObservationBlock>> Targets, long TargetCount, RadialKernel Kernel, SumRecipe? Recipe,
    double Tolerance, long MemoryBytes) : JobSpec
{
    public override double UnitMemory() =>
        Recipe?.Series is { } series ? SumRecipe.TransformCost(series.Basis, series.Tolerance, Sources.RowsUsed).Bytes : 0;

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        BlockId shares = await context.RunAsync("survey", "Surveying", new SpacingUnit(Kernel, Sources.Blocks, Targets));
        var size = new SumSize(Sources.RowsUsed, TargetCount, context.Read(shares).AsDoubles().ToArray());
        SumRecipe recipe = Choose(size);

        int batchRows = RowBatch.RowsFor(recipe.Series?.Basis, recipe.Pairs);
        BlockBatch[] batches = BlockBatch.Split(Sources.Blocks, Sources.RowsUsed, batchRows);
        Expansion field =
            await SumSteps.GatherAsync(context, "sources", recipe, [.. batches.Select(b => new Sources(b))], size, keep: false);
        RowBatch[] targets = field.Sliced(BlockBatch.Split(Targets, TargetCount, batchRows), TargetCount);
        BlockId[] values = await SumSteps.EvaluateAsync(context, "values", field, targets);

        // The check may cost a fifth of the sum, or a tenth of a second.
        double allowed = Math.Max(0.1, recipe.CostFor(size).Seconds / 5);
        int spots = (int)Math.Clamp(allowed / (1e-9 * Kernel.PairNanoseconds() * Sources.RowsUsed), 4, 100);
        BlockId[] checks = await context.RunAsync(
            "check", "Checking",
            batches.Select((batch, i) => new SpotCheckUnit(Kernel, batch, Targets[0], values[0], spots, i == 0)));
        return new JobResult(
            Describe(recipe, VectorBlocks.Add(checks.Select(context.Read))),
            new Dictionary<string, IReadOnlyList<BlockId>> { ["values"] = values });
    }

    private SumRecipe Choose(SumSize size)
    {
        SumRecipe recipe = Recipe ?? SumRecipe.Cheapest(Kernel.Recipes(Tolerance), size, MemoryBytes);
        string subject = Recipe is null
            ? Invariant($"The cheapest way to a tolerance of {Tolerance:0.#e+0} ({recipe.Method})")
            : $"This {recipe.Method} sum";
        recipe.CostFor(size).Require(
            MemoryBytes, subject, "Raise `tolerance` or `memory`, or take a smoother kernel or fewer points.");
        return recipe;
    }

    private JsonObject Describe(SumRecipe recipe, double[] check)
    {
        double total = check[0], error = total == 0 ? 0 : check.Skip(1).Max(Math.Abs) / total;
        JsonArray warnings = [];
        if (!(error <= recipe.Bound + (1e-14 * Kernel.Peak())))
            warnings.Add(Invariant($"The spot check found an error of {error:0.0e+0}, above the bound. Compare with `direct`."));
        return new JsonObject
        {
            ["kernel"] = Kernel.Describe(),
            ["method"] = recipe.Method,
            ["degree"] = recipe.Series is { } series ? DegreeNode(series.Basis) : null,
            ["tolerance"] = Recipe is null ? Tolerance : null,
            ["error_bound"] = double.IsFinite(recipe.Bound) ? recipe.Bound : null,
            ["spot_check_error"] = error,
            ["spot_check_targets"] = check.Length - 1,
            ["absolute_sum"] = total,
            ["targets"] = TargetCount,
            ["warnings"] = warnings,
        };
    }

    /// <summary>A basis's degree as a report gives it: a number, or a list where there are several.</summary>
    public static JsonNode DegreeNode(HarmonicBasis basis) =>
        basis.Degrees() is [int degree]
            ? JsonValue.Create(degree)
            : new JsonArray([.. basis.Degrees().Select(d => JsonValue.Create(d))]);
}

/// <summary>The <see cref="SumSize.Shares"/> of samples.</summary>
internal sealed record SpacingUnit(RadialKernel Kernel, IReadOnlyList<BlockRef<ObservationBlock>> Sources, IReadOnlyList<BlockRef<ObservationBlock>> Targets) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[][] Sample(IReadOnlyList<BlockRef<ObservationBlock>> blocks) => Kernel.Embed(Rows.Sample(context, blocks, SumSize.SampleRows));
        return [SumSize.Measure(Sample(Sources), Sample(Targets)).ToBlock()];
    }
}

/// <summary>
/// One batch's Σ|b|, and its direct sums at a few of the first targets. The first batch takes the computed values away, so that
/// the sum over the batches is the error.
/// </summary>
internal sealed record SpotCheckUnit(
    RadialKernel Kernel, BlockBatch Batch, BlockRef<ObservationBlock> Targets, BlockId Values, int Spots, bool IsFirst)
    : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        var targets = context.Open(Targets);
        byte[] values = context.Read(Values);
        int[] spots = Rows.Spaced(Math.Min(targets.Longitudes.Length, values.Length / sizeof(double)), Spots);
        double[][] embedded = Kernel.Embed(targets.Pick(spots).Nodes);
        double[] sums = Array.ConvertAll(spots, spot => IsFirst ? -values.AsDoubles()[spot] : 0);
        double total = 0;
        foreach (BlockId id in Batch.Blocks)
        {
            // Sources are embedded a few at a time, which spares the page faults of whole copies.
            var block = context.Open(id);
            for (int start = 0; start < block.Values.Length; start += 2048)
            {
                Range some = start..Math.Min(block.Values.Length, start + 2048);
                double[] strengths = block.Values[some].ToArray();
                PairSums.AddAll(Kernel, Kernel.Embed(block.ToNodes(some)), strengths, embedded, sums);
                total += strengths.Sum(Math.Abs);
            }
        }

        return [((double[])[total, .. sums]).ToBlock()];
    }
}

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
    ObservationSet Sources, IReadOnlyList<BlockRef<ObservationBlock>> Targets, long TargetCount, RadialKernel Kernel,
    SumRecipe? Recipe, double Tolerance, long MemoryBytes) : JobSpec, IDescribesInputs
{
    public override double UnitMemory() =>
        Recipe?.Series is { } series ? SumRecipe.TransformCost(series.Basis, series.Tolerance, Sources.RowsUsed).Bytes : 0;

    public InputSummary? DescribeInputs() => Sources.Summary();

    public override async Task<JobResult> RunAsync(IPlanContext context)
    {
        double[] shares = await SpacingUnit.MeasureAsync(context, Kernel, Sources.Blocks, Targets);
        var size = new SumSize(Sources.RowsUsed, TargetCount, shares);
        SumRecipe recipe = Choose(size);

        int batchRows = RowBatch.RowsFor(recipe.Series?.Basis, recipe.Pairs);
        BlockBatch[] batches = BlockBatch.Split(Sources.Blocks, Sources.RowsUsed, batchRows);
        Sources[] sources = [.. batches.Select(batch => new Sources(batch))];
        Expansion field = await SumSteps.FieldOfAsync(context, "sources", recipe, sources, size, keep: false);
        RowBatch[] targets = field.Sliced(BlockBatch.Split(Targets, TargetCount, batchRows), TargetCount);
        BlockRef<double[]>[] values = await SumSteps.EvaluateAsync(context, "values", field, targets);

        // The check may cost a fifth of the sum, or a tenth of a second.
        double allowed = Math.Max(0.1, recipe.CostFor(size).Seconds / 5);
        int spots = (int)Math.Clamp(allowed / (1e-9 * Kernel.PairNanoseconds() * Sources.RowsUsed), 4, 100);
        SpotCheck check = await TreeSum.ReadAsync(
            context, "check", "Checking",
            batches.Select((batch, i) => new SpotCheckUnit(Kernel, batch, Targets[0], values[0], spots, IsFirst: i == 0)),
            terms => new SpotCheckSumUnit(terms));
        var outputs = new Dictionary<string, IReadOnlyList<BlockId>> { ["values"] = values.Ids() };
        return new JobResult(Describe(recipe, check), outputs);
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

    private JsonObject Describe(SumRecipe recipe, SpotCheck check)
    {
        double error = check.RelativeError();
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
            ["spot_check_targets"] = check.Errors.Length,
            ["absolute_sum"] = check.AbsoluteSum,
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

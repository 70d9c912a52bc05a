using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>
/// The stages of a kernel sum: source batches, partial coefficients, their sum in a fixed tree, and target batches.
/// </summary>
internal static class SumSteps
{
    /// <summary>Turns sources into the field that they make.</summary>
    /// <param name="context">The plan's context.</param>
    /// <param name="name">The start of the stages' names.</param>
    /// <param name="recipe">How to sum.</param>
    /// <param name="sources">The sources.</param>
    /// <param name="size">Their number and their spacing.</param>
    /// <param name="keep">The sources will come again, with other strengths.</param>
    /// <param name="constant">Is added to the field.</param>
    public static async Task<Expansion> FieldOfAsync(
        IPlanContext context, string name, SumRecipe recipe, IReadOnlyList<Sources> sources, SumSize size, bool keep,
        double constant = 0)
    {
        Centres? centres = recipe.Pairs is null ? null : new Centres(recipe.Pairs, sources, size.Sources, size.Shares);
        if (recipe.Series is not var (basis, kernel, tolerance))
            return new Expansion(null, centres, constant);

        BlockRef<double[]> coefficients = await AdjointAsync(
            context, name, sources.Select((batch, i) => new AdjointUnit(basis, tolerance, batch, keep ? i : null)),
            terms => new CoefficientsUnit(terms, basis, kernel, constant));
        return new Expansion(new Series(basis, coefficients, tolerance), centres);
    }

    /// <summary>The sum of the batches' adjoint transforms. Only its own stage is kept.</summary>
    public static async Task<BlockRef<double[]>> AdjointAsync(
        IPlanContext context, string name, IEnumerable<AdjointUnit> batches,
        Func<BlockRef<double[]>[], CoefficientsUnit>? root = null)
    {
        BlockRef<double[]>[] partials = await context.ComputeAsync($"{name}-partial", "Transforming the sources", batches);
        BlockRef<double[]> sum =
            await TreeSum.SumAsync(context, $"{name}-coefficients", "Adding coefficients", partials, VectorSumUnit.Of, root);
        context.Release($"{name}-partial");
        return sum;
    }

    /// <summary>Evaluates a field, and returns the values of each batch.</summary>
    public static Task<BlockRef<double[]>[]> EvaluateAsync(
        IPlanContext context, string name, Expansion field, IEnumerable<RowBatch> targets, bool keep = false) =>
        context.ComputeAsync(name, "Evaluating", targets.Select((batch, i) => new ValuesUnit(field, batch, keep ? i : null)));
}

/// <summary>The adjoint transform of one batch. With an <paramref name="Index"/>, its rows and transform are kept.</summary>
internal sealed record AdjointUnit(HarmonicBasis Basis, double Tolerance, Sources Sources, int? Index) : WorkUnit<double[]>
{
    public override int? Affinity() => Index;

    public override Block<double[]> Compute(IUnitContext context)
    {
        Rows rows = Index is null ? Sources.Batch.Load(context) : Sources.Batch.Keep(context);
        double[] strengths = Sources.Strengths(context, rows);
        string? key = Index is null ? null : Sources.Batch.Key();
        return Block.Of(
            Expansion.WithTransform(context, Basis, Tolerance, rows.Nodes, key, transform => transform.Adjoint(strengths)));
    }
}

/// <summary>Adds coefficients in order, multiplies them by a kernel's spectrum if there is one, and adds a constant.</summary>
internal sealed record CoefficientsUnit(
    IReadOnlyList<BlockRef<double[]>> Terms, HarmonicBasis Basis, Kernel? Kernel, double Constant) : WorkUnit<double[]>
{
    public override Block<double[]> Compute(IUnitContext context)
    {
        double[] sum = VectorSumUnit.Add(context, Terms);
        if (Kernel is not null)
            sum = Vectors.Times(sum, context.CachedVector($"spectrum {Basis} {Kernel.Describe()}", () => Kernel.Spectrum(Basis)));
        sum[0] += Constant;
        return Block.Of(sum);
    }
}

/// <summary>A field at one batch. With an <paramref name="Index"/>, what is planned for the batch is kept.</summary>
internal sealed record ValuesUnit(Expansion Field, RowBatch Targets, int? Index) : WorkUnit<double[]>
{
    public override int? Affinity() => Index;

    public override Block<double[]> Compute(IUnitContext context) => Block.Of(Index is null
        ? Field.At(context, Targets.Load(context).Nodes)
        : Field.At(context, Targets.Keep(context).Nodes, Targets.Key()));
}

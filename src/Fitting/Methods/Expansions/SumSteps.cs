using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>
/// The stages of a kernel sum: source batches, partial coefficients, their sum in a fixed order, and target batches.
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
    public static async Task<Expansion> GatherAsync(
        IPlanContext context, string name, SumRecipe recipe, IReadOnlyList<Sources> sources, SumSize size, bool keep,
        double constant = 0)
    {
        Centres? centres = recipe.Pairs is null ? null : new Centres(recipe.Pairs, sources, size.Sources, size.Shares);
        if (recipe.Series is not var (basis, kernel, tolerance))
            return new Expansion(null, centres, constant);

        BlockId[] partials = await context.RunAsync(
            $"{name}-partial", "Transforming the sources",
            sources.Select((each, i) => new AdjointUnit(basis, tolerance, each, keep, i)));
        BlockId sum =
            await context.RunAsync($"{name}-coefficients", "Adding coefficients", new AddUnit(partials, basis, kernel, constant));
        context.Release($"{name}-partial");
        return new Expansion(new Series(basis, sum, tolerance), centres);
    }

    /// <summary>Evaluates a field, and returns a block of doubles for each batch.</summary>
    public static Task<BlockId[]> EvaluateAsync(
        IPlanContext context, string name, Expansion field, IEnumerable<RowBatch> targets, bool keep = false) =>
        context.RunAsync(name, "Evaluating", targets.Select((batch, i) => new ValuesUnit(field, batch, keep ? i : null)));
}

/// <summary>The adjoint transform of one batch of sources.</summary>
internal sealed record AdjointUnit(HarmonicBasis Basis, double Tolerance, Sources Sources, bool Keep, int Index) : WorkUnit
{
    public override int? Affinity() => Keep ? Index : null;

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        Rows rows = Keep ? Sources.Batch.Keep(context) : Sources.Batch.Load(context);
        double[] strengths = Sources.Strengths(context, rows);
        string? key = Keep ? Sources.Batch.Key() : null;
        return [Expansion.WithTransform(
            context, Basis, Tolerance, rows.Nodes, key, transform => transform.Adjoint(strengths)).ToBlock()];
    }
}

/// <summary>
/// Adds vectors in order, multiplies by a kernel's spectrum if there is one, and adds a constant to the first entry.
/// </summary>
internal sealed record AddUnit(
    IReadOnlyList<BlockId> Parts, HarmonicBasis? Basis = null, Kernel? Kernel = null, double Constant = 0)
    : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        double[] sum = VectorBlocks.Add(Parts.Select(context.Read));
        if (Kernel is not null)
            sum = Vectors.Times(
                sum, context.Cached($"spectrum {Basis} {Kernel.Describe()}", () => Kernel.Spectrum(Basis!), s => 8L * s.Length));
        sum[0] += Constant;
        return [sum.ToBlock()];
    }
}

/// <summary>A field at one batch. With an <paramref name="Index"/>, what is planned for the batch is kept.</summary>
internal sealed record ValuesUnit(Expansion Field, RowBatch Targets, int? Index) : WorkUnit
{
    public override int? Affinity() => Index;

    public override IReadOnlyList<byte[]> Run(IUnitContext context) => Index is null
        ? [Field.At(context, Targets.Load(context).Nodes).ToBlock()]
        : [Field.At(context, Targets.Keep(context).Nodes, Targets.Key()).ToBlock()];
}

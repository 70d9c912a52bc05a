using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>Rows with a strength each: their values, or else the entries of a vector from <paramref name="Start"/> on.</summary>
internal sealed record Sources(BlockBatch Batch, BlockRef<double[]>? Vector = null, int Start = 0)
{
    /// <summary>Shares one vector out among batches whose blocks are all full, but for the very last.</summary>
    public static IEnumerable<Sources> Split(IEnumerable<BlockBatch> batches, BlockRef<double[]> vector)
    {
        int blocks = 0;
        foreach (BlockBatch batch in batches)
        {
            yield return new Sources(batch, vector, blocks * ObservationBlock.Capacity);
            blocks += batch.Blocks.Count;
        }
    }

    public double[] Strengths(IUnitContext context, Rows rows) =>
        Vector is { } vector ? context.ReadSpan(vector).Slice(Start, rows.Count).ToArray() : rows.Values!;
}

/// <summary>A harmonic series, and the tolerance to which it is evaluated.</summary>
internal sealed record Series(HarmonicBasis Basis, BlockRef<double[]> Coefficients, double Tolerance = Series.ModelTolerance)
{
    public const double ModelTolerance = 1e-13;
}

/// <summary>Copies of a kernel, centred at sources.</summary>
/// <param name="Pairs">The kernel and its reach.</param>
/// <param name="Sources">The sources.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Shares">The <see cref="SumSize.Shares"/> that are expected between them and targets.</param>
internal sealed record Centres(PairPart Pairs, IReadOnlyList<Sources> Sources, long Count, double[] Shares);

/// <summary>
/// A field on any domain, held in a job's blocks: a constant, a harmonic series and kernels at centres, added up. A kernel sum,
/// a harmonic or kernel model and a coefficient file all come to this.
/// </summary>
internal sealed record Expansion(Series? Series, Centres? Centres, double Constant = 0)
{
    /// <summary>The transform at a batch. One that is kept serves every round of an iteration.</summary>
    public static T WithTransform<T>(
        IUnitContext context, HarmonicBasis basis, double tolerance, Nodes nodes, string? keptAs, Func<NodeTransform, T> use)
    {
        if (keptAs is not null)
            return use(
                context.Cached($"transform {keptAs} {basis} {tolerance}", () => basis.At(nodes, tolerance), made => made.Bytes));
        using NodeTransform transform = basis.At(nodes, tolerance);
        return use(transform);
    }

    public int BatchRows() => RowBatch.RowsFor(Series?.Basis, Centres?.Pairs);

    public Cost CostAt(long targets)
    {
        Cost series = Series is null ? default : SumRecipe.TransformCost(Series.Basis, Series.Tolerance, targets);
        return series + (Centres is null ? default : Centres.Pairs.CostFor(new SumSize(Centres.Count, targets, Centres.Shares)));
    }

    /// <summary>Slices batches of targets until a unit is short, but still long beside what each unit must do anew.</summary>
    public RowBatch[] Sliced(IEnumerable<RowBatch> batches, long targets)
    {
        RowBatch[] whole = [.. batches];
        if (Centres is null)
            return whole;

        double seconds = CostAt(targets).Seconds;
        double overhead = (Series?.Basis.CostAt(100_000, Series.Tolerance).Seconds ?? 0) + (4e-8 * Centres.Count);
        double unitSeconds = Math.Max(Math.Clamp(seconds / 64, 0.2, 5), 4 * overhead);
        int slices = (int)Math.Clamp(seconds / whole.Length / unitSeconds, 1, Math.Max(1, targets / whole.Length / 64));
        return [.. whole.SelectMany(
            batch => Enumerable.Range(0, slices).Select(slice => batch with { Slice = slice, Slices = slices }))];
    }

    /// <summary>The field at some nodes.</summary>
    /// <param name="context">The unit's context.</param>
    /// <param name="nodes">The nodes.</param>
    /// <param name="keptAs">If the same nodes will come again, the key of their batch.</param>
    public double[] At(IUnitContext context, Nodes nodes, string? keptAs = null)
    {
        double[] values = Series is var (basis, coefficients, tolerance)
            ? WithTransform(
                context, basis, tolerance, nodes, keptAs, transform => transform.Forward(context.ReadArray(coefficients)))
            : new double[nodes.Count];
        if (Centres is not null)
            AddPairs(context, Centres, nodes, keptAs, values);
        for (int i = 0; Constant != 0 && i < values.Length; i++)
            values[i] += Constant;
        return values;
    }

    private static void AddPairs(IUnitContext context, Centres centres, Nodes nodes, string? keptAs, double[] values)
    {
        RadialKernel kernel = centres.Pairs.Kernel;
        KdTree Tree(Nodes points, string? key) => key is null
            ? new KdTree(kernel.Embed(points))
            : context.Cached($"tree {key}", () => new KdTree(kernel.Embed(points)), tree => tree.Bytes);

        KdTree? near = double.IsFinite(centres.Pairs.Reach) ? Tree(nodes, keptAs) : null;
        double[][]? all = near is null ? kernel.Embed(nodes) : null;
        foreach (Sources sources in centres.Sources)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Rows rows = sources.Batch.Keep(context);
            double[] strengths = sources.Strengths(context, rows);
            if (near is not null)
                PairSums.AddNear(centres.Pairs, Tree(rows.Nodes, sources.Batch.Key()), strengths, near, values);
            else
                PairSums.AddAll(kernel, kernel.Embed(rows.Nodes), strengths, all!, values);
        }
    }
}

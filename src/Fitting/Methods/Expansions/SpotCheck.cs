using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Numerics.Kernels;

namespace Starfit.Fitting.Methods.Expansions;

/// <summary>A fast kernel sum against the direct sum, at a few targets.</summary>
/// <param name="AbsoluteSum">Σ|b| over the sources.</param>
/// <param name="Errors">The direct sum less the fast one, at each of those targets.</param>
internal sealed record SpotCheck(double AbsoluteSum, double[] Errors) : ISummable<SpotCheck>
{
    public static SpotCheck Decode(BlockReader reader) => new(reader.NextValue<double>(), reader.Next<double>().ToArray());

    public BlockWriter Encode(BlockWriter writer) => writer.AddValue(AbsoluteSum).Add(Errors);

    public SpotCheck Plus(SpotCheck other) =>
        new(AbsoluteSum + other.AbsoluteSum, [.. Errors.Zip(other.Errors, (a, b) => a + b)]);

    public double RelativeError() => AbsoluteSum == 0 ? 0 : Errors.Max(Math.Abs) / AbsoluteSum;
}

internal sealed record SpotCheckSumUnit(IReadOnlyList<BlockRef<SpotCheck>> Terms) : SumUnit<SpotCheck>(Terms);

/// <summary>
/// One batch's share of a <see cref="SpotCheck"/>: its direct sums at a few of the first targets. The first batch also takes the
/// fast sum's <paramref name="Values"/> away.
/// </summary>
internal sealed record SpotCheckUnit(
    RadialKernel Kernel, BlockBatch Batch, BlockRef<ObservationBlock> Targets, BlockRef<double[]> Values, int Spots, bool IsFirst)
    : WorkUnit<SpotCheck>
{
    /// <summary>Sources are embedded a few at a time, which spares the page faults of whole copies.</summary>
    private const int SourcesAtOnce = 2048;

    public override Block<SpotCheck> Compute(IUnitContext context)
    {
        ObservationBlock targets = context.Open(Targets);
        ReadOnlySpan<double> values = context.ReadSpan(Values);
        int[] spots = Rows.Spaced(Math.Min(targets.Count, values.Length), Spots);
        double[][] embedded = Kernel.Embed(targets.Pick(spots).Nodes);
        double[] errors = new double[spots.Length];
        for (int i = 0; IsFirst && i < spots.Length; i++)
            errors[i] = -values[spots[i]];

        double absoluteSum = 0;
        foreach (BlockRef<ObservationBlock> block in Batch.Blocks)
        {
            ObservationBlock sources = context.Open(block);
            for (int start = 0; start < sources.Count; start += SourcesAtOnce)
            {
                Range some = start..Math.Min(sources.Count, start + SourcesAtOnce);
                double[] strengths = sources.Values[some].ToArray();
                PairSums.AddAll(Kernel, Kernel.Embed(sources.ToNodes(some)), strengths, embedded, errors);
                absoluteSum += strengths.Sum(Math.Abs);
            }
        }

        return new SpotCheck(absoluteSum, errors).ToBlock();
    }
}

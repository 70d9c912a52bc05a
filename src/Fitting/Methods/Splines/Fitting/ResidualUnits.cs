using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>The sums of squared residuals, without the rows' weights and with them.</summary>
internal readonly record struct SquaredResiduals(double Plain, double Weighted)
{
    /// <summary>Those of some rows, which come in chunks.</summary>
    public static SquaredResiduals Of(Spline spline, IEnumerable<LocatedData> rows)
    {
        SquaredResiduals sum = default;
        foreach (LocatedData chunk in rows)
        {
            (double plain, double weighted) = chunk.SquaredResiduals(spline.Evaluate(chunk.Points));
            sum = new SquaredResiduals(sum.Plain + plain, sum.Weighted + weighted);
        }

        return sum;
    }
}

/// <summary>How the spline, less its offset, stands to the data of one tile.</summary>
/// <param name="Residuals">Its residuals.</param>
/// <param name="ValueSquares">Σw·f² of the data.</param>
/// <param name="Overshoot">Its worst excursion.</param>
/// <param name="Integral">Its integral.</param>
internal readonly record struct TileFit(SquaredResiduals Residuals, double ValueSquares, Overshoot Overshoot, double Integral);

/// <summary>Compares the spline with one tile's data.</summary>
/// <param name="Spline">The spline.</param>
/// <param name="Tiling">The tiles.</param>
/// <param name="Tile">The tile.</param>
/// <param name="Rows">
/// All its rows, or null to go by its sums. Sums give the plain residuals only with <see cref="SumDetail.Reusable"/>; else the
/// weighted ones stand in for them.
/// </param>
/// <param name="Minimum">The least datum, less the offset.</param>
/// <param name="Maximum">The greatest.</param>
internal sealed record ResidualUnit(
    StitchedSpline Spline, Tiling Tiling, int Tile, DealtRows? Rows, double Minimum, double Maximum) : WorkUnit<TileFit>
{
    public static readonly Part<TileFit> Result = new(0);

    public override Block<TileFit> Compute(IUnitContext context)
    {
        Spline spline = Spline.Load(context);
        int first = Tiling.StartOf(Tile);
        int count = Tiling.SizeOf(Tile);
        double valueSquares = context.ReadValue(TileSumsUnit.SumsOf(Tile).Totals).Squares;
        SquaredResiduals residuals =
            Rows is null ? FromSums(context, spline, valueSquares) : SquaredResiduals.Of(spline, Rows.Read(context));
        var overshoot = Overshoot.Find(spline, first, count, Minimum, Maximum);
        return Block.OfValue(new TileFit(residuals, valueSquares, overshoot, spline.Integral(first, count)));
    }

    private SquaredResiduals FromSums(IUnitContext context, Spline spline, double valueSquares)
    {
        double Of(ReadOnlySpan<double> moments, double squares) =>
            Math.Max(0, squares + spline.Misfit(moments, Tiling.StartOf(Tile)));

        double weighted = Of(context.ReadSpan(TileSumsUnit.SumsOf(Tile).Moments), valueSquares);
        MomentSums? plain =
            Tiling.Detail == SumDetail.Reusable ? context.Decode(TileSumsUnit.Of(Tile).Get(TileSumsUnit.ForRefit)).Plain : null;
        return new SquaredResiduals(plain is null ? weighted : Of(plain.Moments.AsSpan(), plain.Squares), weighted);
    }
}

/// <summary>Estimates the residuals of all <paramref name="Rows"/> from the sample.</summary>
internal sealed record SampleResidualUnit(StitchedSpline Spline, SampleBlocks Sample, long Rows) : WorkUnit<SquaredResiduals>
{
    public static readonly Part<SquaredResiduals> Result = new(0);

    private const int ChunkSites = 1 << 13;

    public override int? Affinity() => 0;

    public override Block<SquaredResiduals> Compute(IUnitContext context)
    {
        Spline spline = Spline.Load(context);
        Site[] sites = Sample.Load(context);
        IEnumerable<LocatedData> Chunks()
        {
            for (int start = 0; start < sites.Length; start += ChunkSites)
                yield return LocatedData.Of(spline.Mesh, sites.AsSpan(start, Math.Min(ChunkSites, sites.Length - start)));
        }

        // The sample's weights stand for all rows only on average. One scale for both keeps the ratio of equal weights exact.
        (double plain, double weighted) = SquaredResiduals.Of(spline, Chunks());
        double scale = (double)Rows / sites.Length;
        return Block.OfValue(new SquaredResiduals(scale * plain, scale * SiteSample.Share(Rows) * weighted));
    }
}

/// <summary>The <see cref="Stitching.BorderJump"/> in value and in slope.</summary>
internal readonly record struct BorderJumps(double Value, double Slope);

internal sealed record BorderJumpUnit(StitchedSpline Spline) : WorkUnit<BorderJumps>
{
    public static readonly Part<BorderJumps> Result = new(0);

    public override Block<BorderJumps> Compute(IUnitContext context)
    {
        int[] firstVertex = Spline.Stars == 1 ? [] : context.ReadArray(MeshUnit.Blocks.FirstVertex);
        (double value, double slope) = Stitching.BorderJump(Spline.Load(context), firstVertex);
        return Block.OfValue(new BorderJumps(value, slope));
    }
}

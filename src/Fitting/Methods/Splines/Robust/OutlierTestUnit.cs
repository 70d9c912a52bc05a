using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Statistics;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>Tests one block's rows against a pass's fit, and gives them new robust weights.</summary>
internal sealed record OutlierTestUnit(ScreenedBlock Rows, BlockRef<double[]> Fitted, BlockRef<ScaleContent> Scale, double Range)
    : WorkUnit
{
    public static readonly Part<OutlierTally> Tally = new(0);
    public static readonly Part<RobustWeight[]> Weights = new(1);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ScreenedRows rows = Rows.Read(context);
        ReadOnlySpan<double> fitted = context.ReadSpan(Fitted);
        ResidualScale scale = context.Decode(Scale).Scale;
        Vec3[] points = LonLat.ToPoints(rows.Data.Longitudes, rows.Data.Latitudes);
        Block<RobustWeight[]> block = ArrayBlocks.Zeros<RobustWeight>(rows.Count);
        Span<RobustWeight> weights = block.Elements();
        OutlierTally tally = default;
        for (int row = 0; row < rows.Count; row++)
        {
            RobustWeight before = rows.RobustWeight(row);
            bool wasFitted = rows.IsTrusted(row);
            double residual = Math.Abs(rows.Data.Values[row] - fitted[row]);
            RobustWeight after = before.After(residual, wasFitted, scale.At(points[row], rows.Weight(row)), Range);
            weights[row] = after;

            bool isFlagged = wasFitted && (after.IsOutlier || after.IsSuspect);
            bool isReadmitted = before.IsOutlier && !after.IsOutlier;
            double square = wasFitted ? rows.Weight(row) * before.Weight * residual * residual : 0;
            tally += new OutlierTally(isFlagged ? 1 : 0, isReadmitted ? 1 : 0, square, isFlagged ? square : 0);
        }

        return new UnitOutput { { Tally, Block.OfValue(tally) }, { Weights, block } };
    }
}

/// <summary>What one pass changed.</summary>
/// <param name="Flagged">The fitted rows that became suspects or outliers.</param>
/// <param name="Readmitted">The outliers that are so no more.</param>
/// <param name="Misfit">The weighted sum of the squared residuals of the fitted rows.</param>
/// <param name="FlaggedMisfit">The part of that sum that is due to the flagged rows.</param>
internal readonly record struct OutlierTally(long Flagged, long Readmitted, double Misfit, double FlaggedMisfit)
{
    public static OutlierTally operator +(OutlierTally a, OutlierTally b) =>
        new(a.Flagged + b.Flagged, a.Readmitted + b.Readmitted, a.Misfit + b.Misfit, a.FlaggedMisfit + b.FlaggedMisfit);
}

internal sealed record TallySumUnit(IReadOnlyList<BlockRef<OutlierTally>> Terms) : WorkUnit<OutlierTally>
{
    public override Block<OutlierTally> Compute(IUnitContext context)
    {
        OutlierTally sum = default;
        foreach (BlockRef<OutlierTally> term in Terms)
            sum += context.ReadValue(term);
        return Block.OfValue(sum);
    }
}

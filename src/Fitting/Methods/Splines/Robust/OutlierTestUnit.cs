using System.Runtime.InteropServices;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Statistics;

namespace Starfit.Fitting.Methods.Splines.Robust;

/// <summary>Judges one block's rows by a pass's fit. Its parts are a <see cref="OutlierTally"/> and the verdicts.</summary>
internal sealed record OutlierTestUnit(ScreenedBlock Block, BlockId Fitted, BlockId Scale, double Range) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        ScreenedRows rows = Block.Read(context);
        ReadOnlySpan<double> fitted = MemoryMarshal.Cast<byte, double>(context.Read(Fitted));
        ResidualScale scale = ScaleUnit.Decode(context.Read(Scale));
        Vec3[] points = LonLat.ToPoints(rows.Data.Longitudes, rows.Data.Latitudes);
        var verdicts = new RobustWeight[rows.Count];
        long accused = 0;
        long acquitted = 0;
        double misfit = 0;
        double harm = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            RobustWeight before = rows.RobustWeight(row);
            bool wasFitted = rows.IsTrusted(row);
            double residual = Math.Abs(rows.Data.Values[row] - fitted[row]);
            RowScale own = scale.At(points[row], rows.Weight(row));
            RobustWeight after = verdicts[row] = before.After(residual, wasFitted, own, Range);
            bool isAccused = wasFitted && (after.IsOutlier || after.IsSuspect);
            accused += isAccused ? 1 : 0;
            acquitted += before.IsOutlier && !after.IsOutlier ? 1 : 0;
            double square = wasFitted ? rows.Weight(row) * before.Weight * residual * residual : 0;
            misfit += square;
            harm += isAccused ? square : 0;
        }

        var tally = new OutlierTally(accused, acquitted, misfit, harm);
        return [new BlockWriter().AddValue(tally).ToBlock(), new BlockWriter().Add(verdicts).ToBlock()];
    }
}

/// <summary>What one pass changed.</summary>
/// <param name="Accused">The fitted rows that became suspects or outliers.</param>
/// <param name="Acquitted">The outliers that are so no more.</param>
/// <param name="Misfit">The weighted sum of the squared residuals of the fitted rows.</param>
/// <param name="Harm">The part of that sum that is due to the accused.</param>
internal readonly record struct OutlierTally(long Accused, long Acquitted, double Misfit, double Harm);

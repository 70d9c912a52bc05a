using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Meshing;
using Starfit.Fitting.Methods.Splines.Solving;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Splines;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>How a solved spline, with its offset, stands to all its data.</summary>
internal sealed record FitQuality(SquaredResiduals Residuals, Overshoot Overshoot, double Integral, BorderJumps Jumps)
{
    // The share of Σw·f² under which rounding spoils the residuals that the moments give.
    private const double Resolved = 1e-12;

    /// <param name="context">The plan's context.</param>
    /// <param name="solved">The spline.</param>
    /// <param name="rows">All the rows of each tile, or null to go by the tiles' sums.</param>
    /// <param name="sample">The sample, where it must make up for what the sums cannot tell.</param>
    public static async Task<FitQuality> MeasureAsync(
        IPlanContext context, SolvedSpline solved, DealtRows[]? rows = null, SampleBlocks? sample = null)
    {
        DataSummary data = solved.Setup.Data;
        double offset = solved.Setup.Offset;
        ResidualUnit UnitOf(int tile) =>
            new(solved.Spline, solved.Tiling, tile, rows?[tile], data.Minimum - offset, data.Maximum - offset);
        List<WorkUnit> units = [new BorderJumpUnit(solved.Spline), .. solved.Tiling.Map(UnitOf)];
        if (sample is not null)
            units.Add(new SampleResidualUnit(solved.Spline, sample, data.Rows));
        UnitRef[] results = await context.RunUnitsAsync("residuals", "Finding residuals", units);

        TileFit[] tiles = solved.Tiling.Map(tile => context.ReadValue(results[1 + tile].Get(ResidualUnit.Result)));
        var residuals = new SquaredResiduals(tiles.Sum(tile => tile.Residuals.Plain), tiles.Sum(tile => tile.Residuals.Weighted));
        if (sample is not null)
        {
            SquaredResiduals sampled = context.ReadValue(results[^1].Get(SampleResidualUnit.Result));
            residuals = Combine(residuals.Weighted, tiles.Sum(tile => tile.ValueSquares), sampled);
        }

        Overshoot worst = tiles.MaxBy(tile => tile.Overshoot.Excess).Overshoot;
        return new FitQuality(
            residuals,
            worst with { Value = worst.Value + offset },
            tiles.Sum(tile => tile.Integral) + (4 * Math.PI * offset),
            context.ReadValue(results[0].Get(BorderJumpUnit.Result)));
    }

    /// <summary>
    /// The moments give the weighted sum, and the sample the ratio of the plain one to that. The sample gives both where the fit
    /// is too close for the moments to tell.
    /// </summary>
    private static SquaredResiduals Combine(double weighted, double valueSquares, SquaredResiduals sampled) =>
        weighted > Resolved * valueSquares && sampled.Weighted > 0
            ? new SquaredResiduals(weighted * (sampled.Plain / sampled.Weighted), weighted)
            : sampled;
}

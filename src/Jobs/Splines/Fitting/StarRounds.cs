using Starfit.Jobs.Planning;
using Starfit.Numerics;
using Starfit.Numerics.Splines;

namespace Starfit.Jobs.Splines.Fitting;

/// <summary>The stage whose stars make up the spline, and how it was reached. The distance is a share of the data's range.</summary>
internal sealed record StarOutcome(string Stage, int Rings, int Rounds, double Distance);

/// <summary>The multiple-star technique as stages: rounds of star solves, until the stitched spline is near the global one.</summary>
/// <param name="context">The plan's context.</param>
/// <param name="settings">The settings.</param>
/// <param name="penalty">The weights of the penalties.</param>
/// <param name="tiling">Where the moments are; null for interpolation.</param>
/// <param name="firstVertex">Where each sub-domain starts, and where the last ends.</param>
/// <param name="range">The range of the data.</param>
internal sealed class StarRounds(IPlanContext context, SplineSettings settings, Penalty penalty, Tiling? tiling, int[] firstVertex, double range)
{
    public const double DefaultTolerance = 1e-6;

    // Empirical. A free rim gets one chance, so it lies further out than a clamped one, which is corrected each round.
    private const int FreeRings = 6;
    private const int ClampedRings = 4;

    // Free rims are tried where one round would save much, or is likely to do. On a smaller mesh every factor stays in memory,
    // and further rounds cost little.
    private const int FreeRimVertices = 100_000;
    private const double FreeRimTolerance = 1e-3;

    // The iteration has stalled when this many rounds have not halved the distance.
    private const int Patience = 20;

    // A stalled iteration that came this near is a result with a warning; any other is a failure.
    private const double UsableDistance = 1e-3;

    private readonly int _stars = firstVertex.Length - 1;
    private readonly double _tolerance = settings.Tolerance ?? DefaultTolerance;

    /// <param name="pinnedEverywhere">Whether data hold the spline firmly in every ring, without which free rims are far off.</param>
    /// <param name="coarse">The result of a <see cref="CoarseLevelUnit"/>, if there is one.</param>
    public async Task<StarOutcome> RunAsync(bool pinnedEverywhere, BlockId? coarse)
    {
        if (_stars > 1 && !(pinnedEverywhere && (firstVertex[^1] > FreeRimVertices || _tolerance >= FreeRimTolerance)))
            return await IterateAsync(0, coarse);

        const string Stage = "stars";
        int rings = settings.Rings ?? FreeRings;
        await context.RunAsync(Stage, "Solving", Stars(rings, clamped: false, _ => null));
        if (_stars == 1)
            return new StarOutcome(Stage, 0, 1, 0);

        double distance = await DistanceAsync("compare", new DisagreementUnit(Stage, _stars));
        if (distance <= _tolerance)
            return new StarOutcome(Stage, rings, 1, distance);

        context.Release(Stage);
        return await IterateAsync(1, coarse);
    }

    private async Task<StarOutcome> IterateAsync(int roundsBefore, BlockId? coarse)
    {
        int rings = settings.Rings ?? ClampedRings;
        (double Distance, int Round) mark = (double.MaxValue, 0);
        for (int round = 0; ; round++)
        {
            string stage = CouplingUnit.StarStage(round);
            await context.RunAsync(
                stage, $"Solving, round {round + 1}", Stars(rings, clamped: true, star => round == 0 ? null : CouplingUnit.RimAfter(round - 1, star)));
            double distance = await DistanceAsync(CouplingUnit.Stage(round), new CouplingUnit(round, _stars, penalty, coarse));
            mark = distance < mark.Distance / 2 ? (distance, round) : mark;
            bool stalled = round - mark.Round >= Patience || !double.IsFinite(distance);
            if (distance <= _tolerance || (stalled && distance <= UsableDistance))
                return new StarOutcome(stage, rings, roundsBefore + round + 1, distance);
            if (stalled)
            {
                throw new ComputationException(FormattableString.Invariant(
                    $"After {round + 1} rounds the sub-domains still differ by {distance:G2} of the data's range. Give more --rings, or use --global."));
            }

            context.Release(stage);
        }
    }

    private IEnumerable<WorkUnit> Stars(int rings, bool clamped, Func<int, BlockId?> rim) => Enumerable.Range(0, _stars)
        .Select(star => new StarUnit(penalty, tiling, star, firstVertex[star], firstVertex[star + 1], rings, clamped, rim(star)));

    private async Task<double> DistanceAsync(string stage, WorkUnit unit)
    {
        BlockId result = await context.RunAsync(stage, "Comparing sub-domains", unit);
        return new BlockReader(context.Read(result)).NextValue<double>() / range;
    }
}

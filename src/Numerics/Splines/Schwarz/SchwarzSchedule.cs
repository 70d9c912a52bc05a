using Starfit.Numerics.Common;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Splines.Schwarz;

/// <summary>The rounds of star solves, which the caller may run wherever it likes. The last round run is the result.</summary>
internal interface ISchwarzWork
{
    /// <summary>Solves the whole mesh at once.</summary>
    Task SolveWholeAsync();

    /// <summary>
    /// Solves every star with a free rim, and returns the largest <see cref="Stitching.Disagreement"/>. If a star has no unique
    /// solution, that is infinite where <paramref name="mayFail"/> holds, and else an error.
    /// </summary>
    Task<double> SolveFreeAsync(int rings, bool mayFail);

    /// <summary>
    /// Solves each star with a <see cref="RimGuess"/> at its own number of rings, unless the round before did so, and returns the
    /// <see cref="Stitching.Disagreement"/> of each.
    /// </summary>
    Task<double[]> SolveGuessedAsync(int[] rings);

    /// <summary>
    /// Solves every star with the rim that the round before gave it, and returns the <see cref="SchwarzRound.Distance"/>.
    /// </summary>
    Task<double> SolveClampedAsync(int rings, int round);
}

/// <summary>
/// How the stitched spline was reached. The distance from the global solve is an estimate, as a share of the data's range.
/// </summary>
internal sealed record SchwarzOutcome(int Subdomains, int Rings, int Rounds, double Distance)
{
    /// <summary>A warning, if the tolerance was missed.</summary>
    public string? Warning(SplineSettings settings)
    {
        double tolerance = settings.Tolerance ?? SchwarzSchedule.DefaultTolerance;
        return Distance <= tolerance ? null
            : FormattableString.Invariant($"The sub-domains stopped at {Distance:G2} of the data's range from the global solve, ")
            + FormattableString.Invariant($"short of the tolerance {tolerance:G2}. ")
            + (settings is { Space: not null, Rings: not null } ? "Give more `rings`, or auto." : "Use `global` to get nearer.");
    }
}

/// <summary>
/// Overlapping Schwarz on Baramidze's stars (the multiple-star technique): decides on rounds of sub-domain solves, until the
/// stitched spline is near the global one.
/// </summary>
/// <param name="work">Runs the rounds.</param>
/// <param name="settings">The settings.</param>
/// <param name="firstVertex">Where each sub-domain starts, and where the last ends.</param>
/// <param name="range">The range of the data.</param>
internal sealed class SchwarzSchedule(ISchwarzWork work, SplineSettings settings, int[] firstVertex, double range)
{
    public const double DefaultTolerance = 1e-6;

    // Empirical. A free rim gets one chance, so it lies further out than a clamped one, which is corrected each round.
    public const int FreeRings = 6;
    private const int ClampedRings = 4;

    // These do for a guessed rim, which is nearly right.
    private const int GuessedRings = 2;

    // The share of a rim's error that passes one ring of an interpolant on random sites, at the worst of many places. Empirical.
    private const double Decay = 0.45;
    private const int MaxGuessedRounds = 5;

    // The quintic element tries free or guessed rims where one round would save much, or is likely to do. On a smaller mesh
    // every factor stays in memory, and further rounds cost little.
    private const int FreeRimVertices = 100_000;
    private const double FreeRimTolerance = 1e-3;

    // The iteration has stalled when this many rounds have not halved the distance.
    private const int Patience = 20;

    // A stalled iteration that came this near is a result with a warning; any other is a failure.
    private const double UsableDistance = 1e-3;

    // Stars grow no further than to this multiple of the arithmetic of one global solve.
    private const double MaxCost = 4;

    private readonly int _stars = firstVertex.Length - 1;
    private readonly double _tolerance = settings.Tolerance ?? DefaultTolerance;

    /// <summary>
    /// The most vertices in a sub-domain of a mesh. Empirical: the factorisation's cost for each vertex grows with the size, and
    /// the overlap's share shrinks. So the few rings of guessed rims call for smaller ones.
    /// </summary>
    public static int UnitSize(SplineSettings settings, double vertices) => settings switch
    {
        { Global: true } => int.MaxValue,
        { UnitSize: { } given } => given,
        { Space: { } full } => Math.Clamp(45_000 / new SplineSpace(full).Basis.Size, 300, 3000),
        _ => settings.Interpolate && vertices > FreeRimVertices ? 1000 : 3000,
    };

    public static bool NeedsCoarseLevel(SplineSettings settings, Penalty penalty, int[] firstVertex) =>
        settings is { Space: null, Interpolate: false } && firstVertex.Length > 2 && !penalty.IsZero();

    /// <summary>Whether the penalty of a fit reaches no further than about an edge.</summary>
    public static bool IsLocal(Penalty penalty, double totalWeight, double medianEdge) =>
        !penalty.IsZero() && penalty.Cutoff(totalWeight / (4 * Math.PI)) * medianEdge > MeshRule.ResolvedWavenumber;

    /// <param name="pinnedEverywhere">
    /// Whether data hold the spline firmly in every ring, without which free rims are far off.
    /// </param>
    public async Task<SchwarzOutcome> RunAsync(bool pinnedEverywhere)
    {
        if (_stars == 1)
            return await SolveWholeAsync(0);
        if (settings.Space is not null)
            return await WidenAsync();

        if (!pinnedEverywhere || (firstVertex[^1] <= FreeRimVertices && _tolerance < FreeRimTolerance))
            return await IterateAsync(0);
        if (settings.Interpolate)
            return await GuessAsync();

        int rings = settings.Rings ?? FreeRings;
        double distance = await work.SolveFreeAsync(rings, mayFail: true) / range;
        return distance <= _tolerance ? new SchwarzOutcome(_stars, rings, 1, distance) : await IterateAsync(1);
    }

    private async Task<SchwarzOutcome> SolveWholeAsync(int roundsBefore)
    {
        await work.SolveWholeAsync();
        return new SchwarzOutcome(1, 0, roundsBefore + 1, 0);
    }

    /// <summary>
    /// In a full space a rim cannot be clamped to its neighbours, whose pieces need not meet the smoothness conditions together.
    /// So rims stay free and the overlap grows, unless the user has set it.
    /// </summary>
    private async Task<SchwarzOutcome> WidenAsync()
    {
        int rings = settings.Rings ?? FreeRings;
        for (int round = 1; ; round++)
        {
            double distance = await work.SolveFreeAsync(rings, mayFail: settings.Rings is null) / range;
            if (distance <= _tolerance || settings.Rings is not null)
                return new SchwarzOutcome(_stars, rings, round, distance);

            // The distance falls about geometrically with the rings, from about 1 with none.
            rings =
                (int)Math.Ceiling(rings * Math.Clamp(distance < 1 ? 1.2 * Math.Log(_tolerance) / Math.Log(distance) : 3, 1.4, 3));
            double width = Math.Sqrt((double)firstVertex[^1] / _stars) + (2 * rings);
            if (_stars * Math.Pow(width, 3) > MaxCost * Math.Pow(firstVertex[^1], 1.5) || width * width > firstVertex[^1])
                return await SolveWholeAsync(round);
        }
    }

    /// <summary>Widens only the stars that disagree, for as long as that is cheaper than iterating.</summary>
    private async Task<SchwarzOutcome> GuessAsync()
    {
        int[] rings = [.. Enumerable.Repeat(settings.Rings ?? GuessedRings, _stars)];
        for (int round = 1; ; round++)
        {
            double[] distances = Array.ConvertAll(await work.SolveGuessedAsync(rings), distance => distance / range);
            if (distances.All(distance => distance <= _tolerance))
                return new SchwarzOutcome(_stars, rings.Max(), round, distances.Max());

            double[] more = Array.ConvertAll(
                distances, distance => distance <= _tolerance ? 0 : 1 + Math.Ceiling(Math.Log(_tolerance / distance, Decay)));
            double width = Math.Sqrt((double)firstVertex[^1] / _stars);
            double area = more.Zip(rings, (added, had) => added == 0 ? 0 : Math.Pow(width + (2.6 * (had + added)), 2)).Sum();
            if (settings.Rings is not null || round == MaxGuessedRounds || !(area <= MaxCost * firstVertex[^1]))
                return await IterateAsync(round);
            rings = [.. rings.Zip(more, (had, added) => had + (int)added)];
        }
    }

    private async Task<SchwarzOutcome> IterateAsync(int roundsBefore)
    {
        int rings = settings.Rings ?? ClampedRings;
        (double Distance, int Round) milestone = (double.MaxValue, 0);
        for (int round = 0; ; round++)
        {
            double distance = await work.SolveClampedAsync(rings, round) / range;
            milestone = distance < milestone.Distance / 2 ? (distance, round) : milestone;
            bool stalled = round - milestone.Round >= Patience || !double.IsFinite(distance);
            if (distance <= _tolerance || (stalled && distance <= UsableDistance))
                return new SchwarzOutcome(_stars, rings, roundsBefore + round + 1, distance);
            if (stalled)
            {
                throw new ComputationException(
                    FormattableString.Invariant(
                        $"After {round + 1} rounds the sub-domains still differ by {distance:G2} of the data's range. ")
                    + "Give more `rings`, or use `global`.");
            }
        }
    }
}

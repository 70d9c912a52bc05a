using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Splines.Sums;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Solving;

/// <summary>Solutions on stars from before this job.</summary>
internal interface IStarReuse
{
    /// <summary>Whether they came from an iteration on the rims, which should then go on from where it was.</summary>
    bool WasIterated { get; }

    /// <summary>The units to run in place of a round's. Each gives its <see cref="StarUnit.GivenRim"/>.</summary>
    Task<IEnumerable<WorkUnit>> ReplaceAsync(string stage, StarUnit[] stars);
}

/// <summary>A fit whose last round of stars has run.</summary>
/// <param name="Setup">Its choices.</param>
/// <param name="Tiling">Its tiles.</param>
/// <param name="Spline">The spline of the last round.</param>
/// <param name="Outcome">How that was reached.</param>
/// <param name="Distances">After each round, the estimated distance from the global solution in the data's units.</param>
internal sealed record SolvedSpline(
    SplineSetup Setup, Tiling Tiling, StitchedSpline Spline, SchwarzOutcome Outcome, IReadOnlyList<double> Distances);

/// <summary>Runs the rounds of the overlapping Schwarz method as stages, once the tiles are summed.</summary>
/// <param name="context">The plan's context.</param>
/// <param name="setup">The fit's choices.</param>
/// <param name="tiling">Its tiles.</param>
/// <param name="coarse">The coarse level, if the setup needs one.</param>
/// <param name="reuse">What an earlier fit has left, if this is a refit.</param>
internal sealed class StarStages(
    IPlanContext context, SplineSetup setup, Tiling tiling, BlockRef<CoarseContent>? coarse, IStarReuse? reuse = null)
    : ISchwarzWork
{
    private const string Comparing = "Comparing sub-domains";

    private readonly ProblemBlocks _problem = new(setup.Penalty, tiling);
    private readonly List<double> _distances = [];
    private StitchedSpline? _last;
    private int[]? _guessedRings;

    private StitchedSpline Last => _last ?? throw new InvalidOperationException("No round has run.");

    public async Task<SolvedSpline> RunAsync()
    {
        SchwarzOutcome outcome = await setup.SolveAsync(
            this, async () => reuse is not { WasIterated: true } && await TileSumsUnit.IsCoveredAsync(context, tiling));
        return new SolvedSpline(setup, tiling, Last, outcome, _distances);
    }

    public Task SolveWholeAsync() => SolveAsync("whole", "Solving", [new StarUnit(_problem, 0, 0, setup.FirstVertex[^1], 1)]);

    public async Task<double> SolveFreeAsync(int rings, bool mayFail)
    {
        IEnumerable<StarUnit> stars = Stars(rings).Select(star => star with { MayFail = mayFail });
        await SolveAsync($"free-{rings}", $"Solving with {rings} rings", stars);
        return (await CompareAsync($"compare-{rings}")).Max();
    }

    public async Task<double[]> SolveGuessedAsync(int[] rings)
    {
        WorkUnit UnitFor(StarUnit star, int index) => _guessedRings?[index] == rings[index]
            ? new CopiedStarUnit(Last.Star(index).Get(StarUnit.Owned), Last.Star(index).Get(StarUnit.Borders))
            : new GuessedStarUnit(star with { Rings = rings[index] });

        string stage = $"guessed-{_distances.Count}";
        await context.RunUnitsAsync(stage, _last is null ? "Solving" : "Solving with more rings", Stars(0).Select(UnitFor));
        ReleaseLast();
        _last = new StitchedSpline(stage, setup.Subdomains, tiling.Space);
        _guessedRings = rings;
        return await CompareAsync($"compare-{stage}");
    }

    public async Task<double> SolveClampedAsync(int rings, int round)
    {
        await SolveAsync($"stars-{round}", $"Solving, round {round + 1}", Stars(rings).Select(star => star with
        {
            Clamped = true,
            Rim = round == 0 ? null : CouplingUnit.Of(round - 1).Get(CouplingUnit.FirstRim + star.Index),
        }));
        var coupling = new CouplingUnit(round, Last, setup.Penalty, coarse, Resumes: reuse is not null);
        UnitRef result = await context.RunUnitAsync(CouplingUnit.Of(round).Stage, Comparing, coupling);
        _distances.Add(context.ReadValue(result.Get(CouplingUnit.Distance)));
        return _distances[^1];
    }

    private IEnumerable<StarUnit> Stars(int rings) => Enumerable.Range(0, setup.Subdomains)
        .Select(star => new StarUnit(_problem, star, setup.FirstVertex[star], setup.FirstVertex[star + 1], rings));

    private async Task SolveAsync(string stage, string title, IEnumerable<StarUnit> stars)
    {
        IEnumerable<WorkUnit> units = reuse is null ? stars : await reuse.ReplaceAsync(stage, [.. stars]);
        ReleaseLast();
        UnitRef[] results = await context.RunUnitsAsync(stage, title, units);
        _last = new StitchedSpline(stage, results.Length, tiling.Space);
    }

    private void ReleaseLast()
    {
        if (_last is not null)
            context.Release(_last.Stage);
    }

    private async Task<double[]> CompareAsync(string stage)
    {
        double[] distances = context.ReadArray(await context.ComputeAsync(stage, Comparing, new DisagreementUnit(Last)));
        _distances.Add(distances.Max());
        return distances;
    }
}

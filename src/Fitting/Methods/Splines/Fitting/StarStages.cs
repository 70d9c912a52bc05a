using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Numerics.Splines.Schwarz;

namespace Starfit.Fitting.Methods.Splines.Fitting;

/// <summary>Results of star solves from before this job.</summary>
internal interface IStarMemory
{
    /// <summary>
    /// The units to run for a round. Each has the parts of its star's, and then the rim that the star was given.
    /// </summary>
    Task<IEnumerable<WorkUnit>> RecallAsync(string stage, StarUnit[] stars);
}

/// <summary>Runs the rounds of the multiple-star technique as stages.</summary>
/// <param name="context">The plan's context.</param>
/// <param name="problem">The problem.</param>
/// <param name="firstVertex">Where each sub-domain starts, and where the last ends.</param>
/// <param name="coarse">The result of a <see cref="CoarseLevelUnit"/>, if there is one.</param>
/// <param name="memory">What an earlier fit has left, if anything is kept.</param>
internal sealed class StarStages(
    IPlanContext context, ProblemBlocks problem, int[] firstVertex, BlockId? coarse, IStarMemory? memory = null) : ISchwarzWork
{
    private readonly int _stars = firstVertex.Length - 1;
    private StitchedSpline? _last;
    private int[]? _guessedRings;

    /// <summary>The spline of the last round.</summary>
    public StitchedSpline Result => _last ?? throw new InvalidOperationException("No round has run.");

    /// <summary>After each round, the estimated distance from the global solution in the data's units.</summary>
    public List<double> Distances { get; } = [];

    public Task SolveWholeAsync() => SolveAsync("whole", "Solving", [new StarUnit(problem, 0, 0, firstVertex[^1], 1)]);

    public async Task<double> SolveFreeAsync(int rings, bool mayFail)
    {
        string stage = $"free-{rings}";
        await SolveAsync(stage, $"Solving with {rings} rings", Stars(rings).Select(unit => unit with { MayFail = mayFail }));
        return await DistanceAsync($"compare-{rings}", new DisagreementUnit(stage, _stars, problem.Space));
    }

    public async Task<double[]> SolveGuessedAsync(int[] rings)
    {
        string stage = $"guessed-{Distances.Count}";
        string comparison = $"compare-guessed-{Distances.Count}";
        string? earlier = _last?.StarStage;
        await context.RunAsync(stage, earlier is null ? "Solving" : "Solving with more rings", Stars(0).Select((star, index) =>
            new GuessedStarUnit(star with { Rings = rings[index] }, _guessedRings?[index] == rings[index] ? earlier : null)));
        if (earlier is not null)
            context.Release(earlier);
        _last = new StitchedSpline(stage, _stars, problem.Space);
        _guessedRings = rings;
        await DistanceAsync(comparison, new DisagreementUnit(stage, _stars, problem.Space));
        return new BlockReader(context.Read(new BlockId(comparison, 0, 1))).Next<double>().ToArray();
    }

    public async Task<double> SolveClampedAsync(int rings, int round)
    {
        await SolveAsync(
            CouplingUnit.StarStage(round),
            $"Solving, round {round + 1}",
            Stars(rings).Select(unit => unit with
            {
                Clamped = true,
                Rim = round == 0 ? null : CouplingUnit.RimAfter(round - 1, unit.Index),
            }));
        return await DistanceAsync(
            CouplingUnit.Stage(round), new CouplingUnit(round, _stars, problem.Penalty, coarse, Resumes: memory is not null));
    }

    private IEnumerable<StarUnit> Stars(int rings) =>
        Enumerable.Range(0, _stars).Select(star => new StarUnit(problem, star, firstVertex[star], firstVertex[star + 1], rings));

    private async Task SolveAsync(string stage, string title, IEnumerable<StarUnit> stars)
    {
        IEnumerable<WorkUnit> units = memory is null ? stars : await memory.RecallAsync(stage, [.. stars]);
        if (_last is not null)
            context.Release(_last.StarStage);
        _last = new StitchedSpline(stage, (await context.RunAsync(stage, title, units)).Length, problem.Space);
    }

    private async Task<double> DistanceAsync(string stage, WorkUnit unit)
    {
        Distances.Add(
            new BlockReader(context.Read(await context.RunAsync(stage, "Comparing sub-domains", unit))).NextValue<double>());
        return Distances[^1];
    }
}

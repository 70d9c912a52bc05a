using System.Collections.Concurrent;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>
/// A fit of the Argyris element to sites that are all in memory: the steps that a job runs as units, run on threads. The
/// <see cref="SplineSetup"/> makes the decisions.
/// </summary>
internal sealed class MemoryFit : ITuningWork, ISchwarzWork, IDisposable
{
    private readonly int _threads;
    private readonly Site[] _sample;
    private readonly ConcurrentDictionary<int, ValidationPatch> _widePatches = [];
    private readonly List<SchwarzRound> _rounds = [];
    private DensityTree? _tree;
    private SplineProblem? _problem;
    private SplineProblem? _coarse;
    private int[] _firstVertex = [];
    private int[]? _guessedRings;
    private StarSystem?[] _systems = [];
    private SchwarzIteration? _coupling;
    private StarSolution[] _stars = [];

    private MemoryFit(Site[] sample, int threads)
    {
        _sample = sample;
        _threads = threads;
    }

    private SplineProblem Problem => _problem ?? throw new InvalidOperationException("There is no mesh yet.");

    /// <summary>No weights means 1.</summary>
    public static MemoryFitResult Run(
        double[] longitudes, double[] latitudes, double[] values, double[] weights, SplineSettings settings, int threads)
    {
        double total = weights.Length == 0 ? values.Length : weights.Sum();
        double mean = (weights.Length == 0 ? values.Sum() : values.Zip(weights, (value, weight) => value * weight).Sum()) / total;
        var data = new DataSummary(values.Length, total, mean, values.Min(), values.Max());
        double offset = SplineSetup.OffsetOf(settings, data);
        double share = SplineSetup.SampleShare(settings, data.Rows);
        Site[] Draw(double part) => SiteSample.AlongCurve(SiteSample.Draw(longitudes, latitudes, values, weights, offset, part));

        // Every step is complete when it returns, so nothing here waits.
        using var fit = new MemoryFit(Draw(share), threads);
        return fit.RunAsync(settings, data, share < 1 ? Draw(1) : fit._sample).GetAwaiter().GetResult();
    }

    public Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty)
    {
        _tree = SplineSetup.SurveyTree(_sample, rule, penalty);
        _widePatches.Clear();
        return Task.FromResult(Survey.Of(_tree));
    }

    public Task<double[][]> ValidateAsync(Survey survey, PatchSet set, Penalty[] penalties)
    {
        ValidationPatch Make(int patch) => new(_tree ?? throw new InvalidOperationException("No survey has run."), set, patch);
        return Task.FromResult(Each(
            ValidationPatch.Count(survey),
            patch => (set == PatchSet.Wide ? _widePatches.GetOrAdd(patch, Make) : Make(patch)).Score(penalties)));
    }

    public Task SolveWholeAsync()
    {
        _stars = [IStarSystem.SolveFree(Problem, Star.Whole(Problem.Mesh), mayFail: false)];
        return Task.CompletedTask;
    }

    public Task<double> SolveFreeAsync(int rings, bool mayFail)
    {
        _stars = Each(_systems.Length, star => IStarSystem.SolveFree(Problem, StarOf(star, rings), mayFail));
        return Task.FromResult(Stitching.Disagreement(Problem.Mesh, Problem.Space, _stars).Max());
    }

    public Task<double[]> SolveGuessedAsync(int[] rings)
    {
        _stars = Each(rings.Length, star => _guessedRings?[star] == rings[star]
            ? _stars[star]
            : IStarSystem.SolveGuessed(Problem, _firstVertex[star], _firstVertex[star + 1], rings[star]));
        _guessedRings = rings;
        return Task.FromResult(Stitching.Disagreement(Problem.Mesh, Problem.Space, _stars));
    }

    public Task<double> SolveClampedAsync(int rings, int round)
    {
        StarSystem SystemOf(int star) => _systems[star] ??= new StarSystem(Problem, StarOf(star, rings), clamped: true);
        _stars = Each(_systems.Length, star => SystemOf(star).Solve(_coupling?.RimOf(star, _rounds[^1]) ?? []));
        _coupling ??= new SchwarzIteration(
            Problem.Mesh, Each<int[]>(_stars.Length, star => [.. SystemOf(star).RimUnknowns]),
            Array.ConvertAll(_stars, star => star.Cut), _coarse);
        _rounds.Add(_coupling.Advance(_stars, [.. _rounds.TakeLast(SchwarzIteration.Memory)]));
        return Task.FromResult(_rounds[^1].Distance);
    }

    public void Dispose()
    {
        _coupling?.Dispose();
        foreach (StarSystem? system in _systems)
            system?.Dispose();
    }

    private async Task<MemoryFitResult> RunAsync(SplineSettings settings, DataSummary data, Site[] sites)
    {
        SplineMesh? built = null;
        SplineSetup setup = await SplineSetup.ChooseAsync(this, settings, data, rule =>
        {
            built = SplineMesh.Build(settings, _sample, rule, () => Array.ConvertAll(sites, site => site.Point));
            return Task.FromResult((built.Summarize(), built.FirstVertex));
        });
        (SphericalTriangulation mesh, _firstVertex, PinnedValues pinned, _) = built!;

        SplineSpace space = SplineSpace.Quintic;
        double[] moments = settings.Interpolate ? [] : TriangleMoments.Of(space.Shape, mesh, sites);
        _problem = settings.Interpolate
            ? new SplineProblem(mesh, space, setup.Penalty, Pinned: pinned.Values)
            : SplineProblem.LeastSquares(mesh, space, setup.Penalty, moments);
        _coarse = setup.NeedsCoarseLevel ? CoarseMoments.Of(mesh, _sample).ToProblem(setup.Penalty) : null;
        _systems = new StarSystem?[setup.Subdomains];
        SchwarzOutcome outcome = await setup.SolveAsync(
            this, () => Task.FromResult(TriangleMoments.CountFilled(space.Shape, moments) == mesh.TriangleCount));

        Spline spline = space.Create(mesh, Stitching.Join(_stars.Select(star => star.Owned)), setup.Offset);
        var overshoot = Overshoot.Find(spline, 0, mesh.TriangleCount, data.Minimum, data.Maximum);
        return new MemoryFitResult(spline, setup.Tuning, setup.Warnings(outcome, overshoot));
    }

    private Star StarOf(int star, int rings) => new(Problem.Mesh, _firstVertex[star], _firstVertex[star + 1], rings);

    private T[] Each<T>(int count, Func<int, T> compute)
    {
        var results = new T[count];
        Threads.For(_threads, count, index => results[index] = compute(index));
        return results;
    }
}

/// <summary>An interpolant has no <paramref name="Tuning"/>.</summary>
internal sealed record MemoryFitResult(Spline Spline, SplineTuning? Tuning, string[] Warnings);

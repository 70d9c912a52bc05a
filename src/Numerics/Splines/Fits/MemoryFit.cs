using System.Collections.Concurrent;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Pieces;
using Starfit.Numerics.Splines.Schwarz;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics.Splines.Fits;

/// <summary>
/// A fit of the quintic element to sites that are all in memory: the steps that a job runs as units, run on threads.
/// </summary>
internal sealed class MemoryFit : ITuningWork, ISchwarzWork, IDisposable
{
    private readonly int _threads;
    private readonly Site[] _sample;
    private readonly ConcurrentDictionary<int, ValidationPatch> _widePatches = [];
    private readonly List<SchwarzRound> _rounds = [];
    private DensityTree? _tree;
    private SplineProblem? _problem, _coarse;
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

    /// <summary>The spline, its tuning unless it interpolates, and any warnings. No weights means 1.</summary>
    public static (Spline Spline, SplineTuning? Tuning, string[] Warnings) Run(
        double[] longitudes, double[] latitudes, double[] values, double[] weights, SplineSettings settings, int threads)
    {
        double total = weights.Length == 0 ? values.Length : weights.Sum();
        double mean = (weights.Length == 0 ? values.Sum() : values.Zip(weights, (value, weight) => value * weight).Sum()) / total;
        var data = new DataSummary(values.Length, total, mean, values.Min(), values.Max());
        double share = settings.Interpolate ? 1 : SiteSample.Share(data.Rows);
        Site[] Draw(double part) => SiteSample.AlongCurve(SiteSample.Draw(longitudes, latitudes, values, weights, mean, part));

        // Every step is complete when it returns, so nothing here waits.
        using var fit = new MemoryFit(Draw(share), threads);
        return fit.RunAsync(settings, data, share < 1 ? Draw(1) : fit._sample).GetAwaiter().GetResult();
    }

    public Task<Survey> SurveyAsync(MeshRule? rule, Penalty? penalty)
    {
        _tree = rule is { } known ? DensityTree.Grow(_sample, known) : Survey.Pilot(_sample, penalty);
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

    private async Task<(Spline, SplineTuning?, string[])> RunAsync(SplineSettings settings, DataSummary data, Site[] sites)
    {
        SplineMesh? built = null;
        SplineTuning? tuning = await new SplineTuner(this, settings, data).RunAroundAsync(rule =>
        {
            built = SplineMesh.Build(settings, _sample, rule, () => Array.ConvertAll(sites, site => site.Point));
            return Task.FromResult(built.Mesh.EdgeLengths().Median);
        });
        (SphericalTriangulation mesh, _firstVertex, PinnedValues pinned) = built!;
        _systems = new StarSystem?[_firstVertex.Length - 1];
        _problem = new SplineProblem(mesh, SplineSpace.Quintic, settings.InterpolationPenalty(), Pinned: pinned.Values);
        bool pinnedEverywhere = tuning is null || PoseLeastSquares(settings, data, sites, tuning.Penalty);

        SchwarzOutcome outcome =
            await new SchwarzSchedule(this, settings, _firstVertex, data.Range).RunAsync(pinnedEverywhere);
        Spline spline = SplineSpace.Quintic.Create(mesh, Stitching.Join(_stars.Select(star => star.Owned)), data.Mean);
        string? overshoot = Overshoot.Find(spline, 0, mesh.TriangleCount, data.Minimum, data.Maximum)
            .Warning(settings.Interpolate, Problem.Penalty, data.Range);
        string?[] warnings = [PinnedValues.Warning(pinned.Conflicting), outcome.Warning(settings), overshoot];
        return (spline, tuning, [.. warnings.OfType<string>()]);
    }

    /// <summary>Returns whether data hold the spline firmly everywhere.</summary>
    private bool PoseLeastSquares(SplineSettings settings, DataSummary data, Site[] sites, Penalty penalty)
    {
        SphericalTriangulation mesh = Problem.Mesh;
        PieceShape shape = SplineSpace.Quintic.Shape;
        double[] moments = TriangleMoments.Of(shape, mesh, sites);
        _problem = SplineProblem.LeastSquares(mesh, SplineSpace.Quintic, penalty, moments);
        if (SchwarzSchedule.NeedsCoarseLevel(settings, penalty, _firstVertex))
        {
            SphericalTriangulation coarse = CoarseLevel.MeshFor(mesh);
            _coarse =
                SplineProblem.LeastSquares(coarse, SplineSpace.Quintic, penalty, TriangleMoments.Of(shape, coarse, _sample));
        }

        return TriangleMoments.CountEmpty(shape, moments) == 0
            && SchwarzSchedule.IsLocal(penalty, data.TotalWeight, mesh.EdgeLengths().Median);
    }

    private Star StarOf(int star, int rings) => new(Problem.Mesh, _firstVertex[star], _firstVertex[star + 1], rings);

    private T[] Each<T>(int count, Func<int, T> compute)
    {
        var results = new T[count];
        Threads.For(_threads, count, index => results[index] = compute(index));
        return results;
    }
}

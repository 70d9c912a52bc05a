using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Methods.Expansions.Solving;
using Starfit.Numerics.Solvers;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// Cross-validation of a <see cref="FitProblem"/>. Each fold's solve starts from its last, and is only as exact as its error
/// needs.
/// </summary>
/// <param name="context">The plan's context.</param>
/// <param name="problem">The problem.</param>
/// <param name="rule">That of the final solve.</param>
/// <param name="range">Of the values.</param>
internal sealed class SmoothingTrials(IPlanContext context, FitProblem problem, StoppingRule rule, double range)
{
    /// <summary>Up to this cost of a product every fifth is held out in turn. Beyond it, there are rows enough in one.</summary>
    private const double AllFoldsSeconds = 1.5e-3;

    private readonly BlockRef<double[]>?[] _latest =
        new BlockRef<double[]>?[problem.ProductSeconds < AllFoldsSeconds ? HoldOut.Folds : 1];
    private readonly double _range = range;
    private double _lowest = range;
    private int _solves;

    public SmoothingSearch Search { get; } =
        new(problem.Trials.HeavySmoothing, problem.Trials.LightSmoothing, rule.Tolerance * range);

    /// <summary>The last trial's solution, as a start for the final solve.</summary>
    public BlockRef<double[]>? Guess => _latest[0];

    public int Iterations { get; private set; }

    public Task<double> ChooseAsync() => Search.RunAsync(TryAsync);

    private async Task<(double Error, bool Converged)> TryAsync(double smoothing)
    {
        Misfit misfit = default;
        bool converged = true;
        string title = Invariant($"Trying smoothing {smoothing:0.0e+0}");
        var trialRule = rule with { Tolerance = Math.Max(rule.Tolerance, _range > 0 ? 1e-4 * _lowest / _range : 0) };
        for (int fold = 0; fold < _latest.Length; fold++)
        {
            string name = Invariant($"trial-{_solves++}");
            var held = new HoldOut(problem.Trials.CellSide, fold);
            var scope = new StageScope(context, title);
            LinearSystem system = await problem.SystemAsync(context, scope, name, smoothing, held);
            Solution solution = await Iteration.SolveAsync(context, name, title, system, trialRule, _latest[fold]);
            Expansion field = await problem.FieldAsync(scope, $"{name}-field", solution.Vector, held);
            misfit = misfit.Plus(await Misfit.MeasureAsync(context, $"{name}-misfit", title, field, problem.Batches, held));
            scope.ReleaseAll();
            if (_latest[fold] is { } before)
                context.Release(before.Id.Stage);
            _latest[fold] = solution.Vector;
            Iterations += solution.Status.Iterations;
            converged &= solution.Status.Stop == StopReason.Converged;
        }

        double error = misfit.Rows > 0 ? misfit.WeightedRms : 0;
        _lowest = Math.Min(_lowest, error);
        return (error, converged);
    }
}

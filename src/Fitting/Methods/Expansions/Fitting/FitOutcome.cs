using System.Text.Json.Nodes;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Numerics.Common;
using Starfit.Numerics.Solvers;
using static System.FormattableString;

namespace Starfit.Fitting.Methods.Expansions.Fitting;

/// <summary>
/// What a harmonic or kernel fit tells of itself. It holds no times, so the same job always gives the same model file.
/// </summary>
internal sealed record FitOutcome(
    ObservationSet Data, ExpansionSettings Settings, FitProblem Problem, Expansion Field, double Smoothing,
    SmoothingTrials? Trials, StoppingRule Rule, IterationStatus Status, Misfit Misfit)
{
    /// <summary>An iteration that ends above this residual, and above its tolerance, has no result.</summary>
    private const double WorstResidual = 1e-3;

    private bool IsKernelFit => Settings.Basis is null;

    /// <exception cref="ComputationException">The iteration ended far from a solution.</exception>
    public void RequireSolved()
    {
        if (Status.Stop != StopReason.Converged && !(Status.Residual <= WorstResidual))
            throw new ComputationException(Shortfall());
    }

    /// <summary>The report, which is also the header of the model file.</summary>
    public JsonObject Describe() => new(
        FitHeader.Of(Data, IsKernelFit ? "kernel" : "harmonic", Problem.Repeats.Merged, Problem.Repeats.Conflicting))
    {
        ["kernel"] = IsKernelFit ? Settings.Kernel!.Describe() : null,
        ["degree"] = Field.Series is { } series ? SumJob.DegreeNode(series.Basis) : null,
        ["penalty_order"] = IsKernelFit || (Settings.Interpolates && Data.Domain != Domain.Sphere) ? null : Settings.PenaltyOrder,
        ["interpolate"] = Settings.Interpolates,
        ["smoothing"] = Settings.Interpolates ? null : Smoothing,
        ["area_weights"] = Settings.AreaWeights,
        ["detrend"] = Settings.KeepMean ? "none" : "mean",
        ["centres"] = Settings.Centres is null ? null : Field.Centres!.Count,
        ["unknowns"] = Problem.Unknowns,
        ["tolerance"] = Rule.Tolerance,
        ["iterations"] = Status.Iterations,
        ["stop_reason"] = Status.Stop switch
        {
            StopReason.Converged => "converged",
            StopReason.IterationLimit => "iteration limit",
            StopReason.Stalled => "stalled",
            _ => "breakdown",
        },
        ["relative_residual"] = Status.Residual,
        ["residual_rms"] = Misfit.Rms,
        ["held_out_rms"] = Trials?.Search.Best.Error,
        ["trial_iterations"] = Trials?.Iterations,
        ["cross_validation"] = new JsonArray([.. (Trials?.Search.Trials ?? []).Select(trial => new JsonObject
        {
            ["smoothing"] = trial.Smoothing,
            ["held_out_rms"] = trial.Error,
        })]),
    };

    /// <param name="spread">The field's standard deviation over the whole domain, or zero where it is not known.</param>
    public JsonArray Warnings(double spread)
    {
        double range = Data.Maximum - Data.Minimum;
        string?[] warnings =
        [
            Status.Stop == StopReason.Converged ? null : Shortfall(),
            Problem.Repeats.Conflicting == 0 || !Settings.Interpolates ? null : Invariant(
                $"{Problem.Repeats.Conflicting:N0} rows repeat a site with another value. The fit takes each site's mean."),
            range == 0 || spread <= 3 * range ? null : Invariant(
                $"Away from the data, which span {range:g3}, the field swings by {spread:g3}. Smooth more, or stay near them."),
        ];
        return [.. warnings.OfType<string>().Select(warning => JsonValue.Create(warning))];
    }

    private string Shortfall()
    {
        string how = Status.Stop switch
        {
            StopReason.IterationLimit => "reached its limit",
            StopReason.Stalled => "stalled",
            _ => "broke down",
        };
        string cause = (IsKernelFit, Settings.Interpolates) switch
        {
            (true, _) => "The kernel is too wide for sites this close. Take a sharper one, or smooth more",
            (_, true) => "The degree is too low for sites this close. Raise `degree`, or leave out `interpolate`",
            _ => "The data leave gaps that this degree can see. Lower `degree`, or smooth more",
        };
        string more = Status.Stop == StopReason.IterationLimit ? ", or raise `iterations`" : "";
        return Invariant($"The iteration {how} after {Status.Iterations} steps, at a residual of {Status.Residual:0.0e+0} ")
            + Invariant($"where {Rule.Tolerance:0.#e+0} was asked. {cause}{more}.");
    }
}

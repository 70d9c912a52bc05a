using Starfit.Numerics.LinearAlgebra;

namespace Starfit.Numerics.Solvers;

/// <summary>A linear map. It returns a new array, and leaves its argument as it is.</summary>
internal delegate double[] LinearMap(double[] vector);

internal enum StopReason
{
    /// <summary>The iteration has not stopped.</summary>
    None,

    /// <summary>The residual, computed afresh from the solution, is under the tolerance.</summary>
    Converged,

    IterationLimit,

    /// <summary>The residual no longer falls: the system is too close to singular for this tolerance.</summary>
    Stalled,

    /// <summary>The system is not positive definite to rounding, or a number is not finite.</summary>
    Breakdown,
}

/// <param name="Tolerance">The residual's norm, as a share of the right-hand side's.</param>
internal readonly record struct StoppingRule(double Tolerance, int MaxIterations);

/// <summary>The numbers that an iteration carries from one step to the next.</summary>
internal record struct IterationStatus
{
    public int Iterations;
    public StopReason Stop;

    /// <summary>The residual's norm, as a share of the right-hand side's.</summary>
    public double Residual;

    /// <summary>The residual's product with its preconditioned self.</summary>
    public double Energy;

    /// <summary>The residual when it last halved, and the iteration at which it did.</summary>
    public double Milestone;
    public int MilestoneIteration;

    /// <summary>The residual when it was last computed afresh.</summary>
    public double Checked;

    /// <summary>The next product is that of the solution, and gives the true residual.</summary>
    public bool Checking;

    /// <summary>Why the iteration ends after that check, unless it has converged.</summary>
    public StopReason Pending;
}

/// <summary>
/// Preconditioned conjugate gradients for A·x = b. The caller computes each product with A, in this process or in a round of
/// units, and everything that lasts from one step to the next is a constructor argument.
/// </summary>
internal sealed class ConjugateGradients(
    double[] rightSide, double[] solution, double[] residual, double[] direction, IterationStatus status)
{
    /// <summary>The residual must halve within this many iterations, or within as many as came before.</summary>
    private const int Patience = 500;

    private IterationStatus _status = status;

    public double[] Solution => solution;

    public double[] Residual => residual;

    public double[] Direction => direction;

    /// <summary>The vector whose product with A the next step needs.</summary>
    public double[] Factor => _status.Checking ? solution : direction;

    public IterationStatus Status => _status;

    public static ConjugateGradients Start(double[] rightSide, LinearMap precondition, StoppingRule rule, double[]? guess = null)
    {
        var status = new IterationStatus { Checking = true, Checked = double.PositiveInfinity };
        double[] start = guess ?? new double[rightSide.Length];
        var iteration = new ConjugateGradients(rightSide, [.. start], new double[start.Length], new double[start.Length], status);
        if (guess is null)
            iteration.Advance(start, precondition, rule);
        return iteration;
    }

    public static ConjugateGradients Solve(
        LinearMap apply, double[] rightSide, LinearMap precondition, StoppingRule rule, double[]? guess = null)
    {
        ConjugateGradients iteration = Start(rightSide, precondition, rule, guess);
        while (iteration.Status.Stop == StopReason.None)
            iteration.Advance(apply(iteration.Factor), precondition, rule);
        return iteration;
    }

    /// <summary>Takes one step, given A·<see cref="Factor"/>.</summary>
    public void Advance(double[] product, LinearMap precondition, StoppingRule rule)
    {
        if (_status.Checking)
            Check(product, precondition, rule);
        else
            Step(product, precondition, rule);
    }

    private void Step(double[] product, LinearMap precondition, StoppingRule rule)
    {
        double length = _status.Energy / Vectors.Dot(direction, product);
        if (!(length > 0 && double.IsFinite(length)))
        {
            AskForCheck(StopReason.Breakdown);
            return;
        }

        Vectors.Add(solution, direction, length);
        Vectors.Add(residual, product, -length);
        _status.Iterations++;
        Measure();
        if (_status.Iterations >= rule.MaxIterations)
            AskForCheck(StopReason.IterationLimit);
        else if (_status.Residual <= rule.Tolerance)
            AskForCheck(StopReason.None);
        else if (_status.Iterations - _status.MilestoneIteration > Math.Max(Patience, _status.MilestoneIteration))
            AskForCheck(StopReason.Stalled);
        else
            Turn(precondition, restart: false);
    }

    /// <summary>The residual of the recurrence drifts from the true one, so only the true one may end the iteration.</summary>
    private void Check(double[] product, LinearMap precondition, StoppingRule rule)
    {
        rightSide.CopyTo(residual, 0);
        Vectors.Add(residual, product, -1);
        _status.Checking = false;
        _status.Milestone = double.PositiveInfinity;
        Measure();
        _status.Stop = !double.IsFinite(_status.Residual) ? StopReason.Breakdown
            : _status.Residual <= rule.Tolerance ? StopReason.Converged
            : _status.Pending != StopReason.None ? _status.Pending
            : _status.Residual > _status.Checked / 2 ? StopReason.Stalled
            : StopReason.None;
        _status.Checked = _status.Iterations > 0 ? _status.Residual : double.PositiveInfinity;
        if (_status.Stop == StopReason.None)
            Turn(precondition, restart: true);
    }

    private void AskForCheck(StopReason reason)
    {
        _status.Checking = true;
        _status.Pending = reason;
    }

    private void Measure()
    {
        double square = Vectors.Dot(residual, residual);
        _status.Residual = square == 0 ? 0 : Math.Sqrt(square / Vectors.Dot(rightSide, rightSide));
        if (_status.Residual <= _status.Milestone / 2)
        {
            _status.Milestone = _status.Residual;
            _status.MilestoneIteration = _status.Iterations;
        }
    }

    private void Turn(LinearMap precondition, bool restart)
    {
        double[] next = precondition(residual);
        double energy = Vectors.Dot(residual, next);
        if (!restart)
            Vectors.Add(next, direction, energy / _status.Energy);
        next.CopyTo(direction, 0);
        _status.Energy = energy;
    }
}

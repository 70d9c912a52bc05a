using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;

namespace Starfit.Numerics.Tests.Solvers;

public sealed class ConjugateGradientsTests
{
    private static readonly double[] Truth = Points.Numbers(60, 1);
    private static readonly StoppingRule Tight = new(1e-12, 1000);

    [Fact]
    public void It_solves_a_second_difference_within_as_many_steps_as_unknowns()
    {
        ConjugateGradients result = ConjugateGradients.Solve(SecondDifference, SecondDifference(Truth), Copy, Tight);
        Assert.Equal(StopReason.Converged, result.Status.Stop);
        Assert.InRange(result.Status.Iterations, 2, Truth.Length + 2);
        Assert.Equal(Truth, result.Solution, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void An_exact_preconditioner_takes_one_step_and_an_exact_guess_none()
    {
        double[] diagonal = [.. Truth.Select((_, i) => Math.Pow(1.3, i))];
        double[] inverse = [.. diagonal.Select(d => 1 / d)];
        LinearMap apply = x => Vectors.Times(x, diagonal);
        Assert.Equal(1, ConjugateGradients.Solve(apply, apply(Truth), x => Vectors.Times(x, inverse), Tight).Status.Iterations);
        Assert.Equal(0, ConjugateGradients.Solve(apply, apply(Truth), Copy, Tight, Truth).Status.Iterations);
    }

    [Fact]
    public void It_says_why_it_gave_up()
    {
        Assert.Equal(StopReason.IterationLimit, Stop(SecondDifference, new StoppingRule(1e-12, 5)));
        Assert.Equal(StopReason.Stalled, Stop(SecondDifference, new StoppingRule(1e-19, 100_000)));
        Assert.Equal(StopReason.Breakdown, Stop(x => [.. x.Select(v => -v)], Tight));
        Assert.Equal(StopReason.Breakdown, Stop(x => [.. x.Select(_ => double.NaN)], Tight));

        static StopReason Stop(LinearMap apply, StoppingRule rule) =>
            ConjugateGradients.Solve(apply, Truth, Copy, rule).Status.Stop;
    }

    private static double[] Copy(double[] x) => [.. x];

    private static double[] SecondDifference(double[] x) =>
        [.. x.Select((value, i) => (2 * value) - x.ElementAtOrDefault(i - 1) - x.ElementAtOrDefault(i + 1))];
}

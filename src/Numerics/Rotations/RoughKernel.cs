using System.Runtime.CompilerServices;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// A kernel that is analytic but at ω = 0, so that its series is far too long to sum. Beyond an angle ρ a polynomial of degree N
/// comes within about exp(−Nρ) of it. That polynomial is summed by transforms, and the <see cref="RoughPart"/> pair by pair.
/// </summary>
internal abstract record RoughKernel : RotationKernel
{
    /// <summary>The terms beyond the degree that show what it leaves out.</summary>
    private const int Lookahead = 24;

    private const double MostReach = 0.5;

    private static readonly int[] Degrees = [16, 24, 32, 44, 60, 80, 108, 144];

    public override IEnumerable<SumRecipe> Recipes(double tolerance) =>
        base.Recipes(tolerance).Concat(Degrees.Select(degree => Split(degree, tolerance)).OfType<SumRecipe>());

    /// <summary>The split at one degree, with the least reach that meets a tolerance; null if there is none.</summary>
    public SumRecipe? Split(int degree, double tolerance)
    {
        // The series runs in 1 − s, from the far end.
        // Terms that are only rounding are left out, since they grow beyond the range.
        double[] Beyond(double reach) => ChebyshevSeries.Fit(t => At(1 - t), 1 - reach, degree + Lookahead, tolerance / 4);
        bool IsTooShort(double reach) => Beyond(reach).Length > degree + 1;
        if (IsTooShort(MostReach))
            return null;
        double range = Bisection.UpperBound(IsTooShort, 1e-5, MostReach, steps: 7);

        double[] series = Beyond(range);
        var smooth = CharacterKernel.Of(s => ChebyshevSeries.At(series, 1 - range, 1 - s), series.Length - 1);
        SumRecipe far = SumRecipe.Truncated(new RotationBasis(series.Length - 1), smooth, 0, 0.49 * tolerance);
        var near = new RoughPart(this, range, ChebyshevSeries.Fit(smooth.At, range, 48, tolerance / 4), Mean() - smooth.Mean());
        return far.Bound <= tolerance / 2
            ? new SumRecipe(far.Series, new PairPart(near, range), far.Bound + (tolerance / 2))
            : null;
    }
}

/// <summary>
/// What a polynomial leaves of a <see cref="RoughKernel"/>. It holds for s under <paramref name="Range"/>, where
/// <paramref name="Smooth"/> is that polynomial's Chebyshev series, and is negligible beyond.
/// </summary>
internal sealed record RoughPart(RoughKernel Whole, double Range, double[] Smooth, double MeanValue) : RadialKernel
{
    public override string Describe() => $"the rough part of {Whole.Describe()}";

    public override double PairNanoseconds() => Whole.PairNanoseconds() + (0.08 * Smooth.Length);

    public override double Peak() => Whole.Peak();

    public override double Mean() => MeanValue;

    public override double[][] Embed(Nodes nodes) => Whole.Embed(nodes);

    public override double[] Spectrum(HarmonicBasis basis) => throw new NotSupportedException("It is summed only by pairs.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        Whole.Apply(squares, values, count);
        ChebyshevSeries.Subtract(Smooth, Range, squares, values, count);
    }
}

using System.Runtime.CompilerServices;
using Starfit.Numerics.Kernels;

namespace Starfit.Numerics.Rotations;

/// <summary>C·cos^2κ(ω/2), of mean 1, which falls to half at <paramref name="Halfwidth"/> degrees.</summary>
internal sealed record ValleePoussinKernel(double Halfwidth) : RotationKernel
{
    public const double LeastHalfwidth = 0.01;
    public const double MostHalfwidth = 60;

    private readonly double _kappa = Kappa(Halfwidth);
    private readonly double _peak = PeakAt(Kappa(Halfwidth));

    public override string Describe() => FormattableString.Invariant($"vallee-poussin:halfwidth={Halfwidth}");

    public override double PairNanoseconds() => 12;

    /// <summary>k̃(l)/(2l + 1), which is also the Legendre factor of its pole figure (1 + κ)·cos^2κ(θ/2).</summary>
    public double[] Factors(int degree)
    {
        double[] factors = new double[degree + 1];
        factors[0] = 1;
        for (int l = 0; l < degree; l++)
            factors[l + 1] = factors[l] * (_kappa - l) / (_kappa + l + 2);
        return factors;
    }

    /// <summary>The last degree whose factor reaches a level.</summary>
    public int DegreeAt(double level) => Array.FindLastIndex(Factors(Horizon(0)), factor => Math.Abs(factor) >= level);

    public override double[] Characters(int degree) => [.. Factors(degree).Select((factor, l) => ((2 * l) + 1) * factor)];

    /// <summary>
    /// Far beyond κ the terms fall like l^−2κ, so what follows the horizon is less than that many times the last.
    /// </summary>
    public override double Tail(int degree)
    {
        double[] terms = [.. Characters(Horizon(degree)).Select((character, l) => ((2.0 * l) + 1) * Math.Abs(character))];
        return terms.Skip(degree + 1).Sum() + (terms.Length * terms[^1]);
    }

    public override IEnumerable<SumRecipe> Recipes(double tolerance)
    {
        double reach = 1 - Math.Pow(Math.Min(0.5, tolerance / _peak), 1 / _kappa);
        return base.Recipes(tolerance).Append(new SumRecipe(null, new PairPart(this, reach), At(reach)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        // The series of log(1 − s) keeps the digits of a small s, which a large κ needs.
        for (int i = 0; i < count * T.Count; i++)
        {
            double s = ((double*)squares)[i];
            double logarithm =
                s < 1e-4 ? -s * (1 + (s * (0.5 + (s * ((1.0 / 3) + (s / 4)))))) : Math.Log(Math.Max(1 - s, 1e-300));
            ((double*)values)[i] = Math.Max(_kappa * logarithm, -600);
        }

        for (int i = 0; i < count; i++)
            values[i] = T.All(_peak) * T.Exp(values[i]);
    }

    private static double Kappa(double halfwidth) => Math.Log(0.5) / (2 * Math.Log(double.CosPi(halfwidth / 360)));

    /// <summary>
    /// C = √π·Γ(κ + 2)/Γ(κ + ½), from the asymptotic series of Γ(x + ½)/Γ(x) at a raised argument. MathNet's beta function goes
    /// through logarithms, and errs by 5e-12 at a half-width of 1° and by 1e-7 at the least.
    /// </summary>
    private static double PeakAt(double kappa)
    {
        double x = kappa + 0.5;
        double ratio = Math.Sqrt(Math.PI) * (kappa + 1);
        for (; x < 100; x++)
            ratio *= x / (x + 0.5);
        return ratio * Math.Sqrt(x) * Math.Exp(((1 / (192 * x * x)) - 0.125 - (1 / (640 * x * x * x * x))) / x);
    }

    private int Horizon(int degree) => degree + (int)(8 * Math.Sqrt(_kappa)) + 400;
}

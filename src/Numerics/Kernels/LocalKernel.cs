using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Kernels;

/// <summary>(λ + 1)/(2π(1 − h)^(λ+1))·(x − h)^λ where x is above h, and zero elsewhere: Definition 4.4.</summary>
internal sealed record LocalKernel(double H, int Lambda) : ZonalKernel
{
    private double Support => 2 * (1 - H);

    public override string Describe() => FormattableString.Invariant($"local:h={H},lambda={Lambda}");

    public override bool IsPositiveDefinite() => false;

    public override double PairNanoseconds() => 0.35 + (0.05 * Math.Log2(Lambda + 1));

    public override double Reach(double level) => Lambda == 0 ? Support : Math.Min(Support, base.Reach(level));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        T support = T.All(Support);
        T inverse = T.All(1 / Support);
        T peak = T.All((Lambda + 1) / (Math.PI * Support));
        for (int i = 0, lambda = Lambda; i < count; i++)
        {
            T value = peak;
            T power = (support - squares[i]) * inverse;
            for (int bits = lambda; bits > 0; bits >>= 1, power *= power)
            {
                if ((bits & 1) != 0)
                    value *= power;
            }

            values[i] = T.WhereLess(squares[i], support, value);
        }
    }

    /// <summary>The recurrence in the proof of Lemma 4.5, in differences, so that a small support costs it no digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Coefficients(int degree)
    {
        double[] coefficients = new double[degree + 1];
        coefficients[0] = 1;
        double change = 0;
        for (int k = 0; k < degree; k++)
        {
            change = (((k - Lambda - 1) * change) - (((2 * k) + 1) * (1 - H) * coefficients[k])) / (k + Lambda + 2);
            coefficients[k + 1] = coefficients[k] + change;
        }

        return coefficients;
    }

    /// <summary>
    /// The terms fall like k^−(λ + 1/2), so beyond a far horizon each octave is a fixed share of the one before. Where they have
    /// not begun to fall, what the series lacks of the peak shows it.
    /// </summary>
    public override double Tail(int degree)
    {
        if (Lambda == 0)
            return double.PositiveInfinity;
        double[] coefficients = Coefficients((4 * degree) + 2000);
        double further = 1.5 * SumBeyond(coefficients, coefficients.Length / 2) / (Math.Pow(2, Lambda - 0.5) - 1);
        return SumBeyond(coefficients, degree) + Math.Max(further, (0.999999 * Peak()) - SumBeyond(coefficients, -1));
    }
}

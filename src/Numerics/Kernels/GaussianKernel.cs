using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Kernels;

/// <summary>exp(2σ(x − 1)): Definition 4.6.</summary>
internal sealed record GaussianKernel(double Sigma) : ZonalKernel
{
    /// <summary>Beyond this exponent the kernel counts as zero, which keeps slow subnormal numbers out of the sums.</summary>
    private const double LastExponent = 600;

    public override string Describe() => FormattableString.Invariant($"gaussian:sigma={Sigma}");

    public override double PairNanoseconds() => 0.8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        T rate = T.All(-Sigma);
        T last = T.All(LastExponent / Sigma);
        for (int i = 0; i < count; i++)
            values[i] = T.WhereLess(squares[i], last, T.Exp(T.WhereLess(squares[i], last, rate * squares[i])));
    }

    /// <summary>
    /// The difference equation after Lemma 4.7, run downwards for the ratios of neighbours. It starts far enough up to have
    /// forgotten its start.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Coefficients(int degree)
    {
        double[] coefficients = new double[degree + 1];
        double ratio = 0;
        for (int k = Horizon(degree); k > 0; k--)
        {
            ratio = 1 / (((k + 0.5) / Sigma) + ratio);
            if (k <= degree)
                coefficients[k] = ratio;
        }

        // MathNet's Expm1 errs by 2e-8 near 0.04.
        coefficients[0] =
            Math.PI / Sigma * (Sigma < 1 ? 2 * Math.Exp(-2 * Sigma) * Math.Sinh(2 * Sigma) : 1 - Math.Exp(-4 * Sigma));
        for (int k = 1; k <= degree; k++)
            coefficients[k] *= coefficients[k - 1];
        return coefficients;
    }

    /// <summary>The whole series adds up to 1, which is as good a bound as any while the terms are still growing.</summary>
    public override double Tail(int degree) =>
        degree + 1.0 < Math.Sqrt(Sigma) ? 1 : SumBeyond(Coefficients(Horizon(Horizon(degree))), degree);

    private int Horizon(int degree) => (int)Math.Sqrt(((double)degree * degree) + (80 * Sigma)) + 30;
}

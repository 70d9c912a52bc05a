using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Starfit.Numerics.Common;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// Σ (1 + l)^(1−2s)·χₗ(ω), (3.8) of Gräf and Kunis, whose interpolant has the least norm in the Sobolev space of order s.
/// </summary>
internal sealed record SobolevKernel(double Order) : RoughKernel
{
    public const double LeastOrder = 1.5;
    public const double MostOrder = 8;

    // The table has a polynomial on each eighth of each octave of the argument. Below the last, rotations differ by rounding.
    private const int Octaves = 100;
    private const int PanelBits = 3;
    private const int Terms = 10;

    private static readonly ConcurrentDictionary<double, double[]> Tables = [];

    private double Power => (2 * Order) - 1;

    public override string Describe() => FormattableString.Invariant($"sobolev:s={Order}");

    public override double PairNanoseconds() => 7;

    public override double[] Characters(int degree) => [.. Enumerable.Range(0, degree + 1).Select(l => Math.Pow(1 + l, -Power))];

    /// <summary>Remark 3.8.</summary>
    public override double Tail(int degree) => 2 * Math.Pow(degree + 1, 2 - Power) / (Power - 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        const int Shift = 52 - PanelBits;
        const long FirstPanel = (1023 - Octaves) << PanelBits;
        fixed (double* table = Tables.GetOrAdd(Power, Tabulate))
        {
            for (int i = 0; i < count * T.Count; i++)
            {
                long bits = Math.Clamp(((long*)squares)[i], FirstPanel << Shift, (1023L << 52) - 1);
                double x = ((bits & ((1L << Shift) - 1)) * (2.0 / (1L << Shift))) - 1;
                double square = x * x;
                double* terms = table + (((bits >> Shift) - FirstPanel) * Terms);
                double even = terms[Terms - 2];
                double odd = terms[Terms - 1];
                for (int k = Terms - 4; k >= 0; k -= 2)
                {
                    even = (even * square) + terms[k];
                    odd = (odd * square) + terms[k + 1];
                }
                ((double*)values)[i] = even + (x * odd);
            }
        }
    }

    /// <summary>
    /// (1 + l)^−a is the integral of t^(a−1)·exp(−(1 + l)t)/Γ(a), and Σ rˡχₗ = (1 + r)/((1 − r)² + 4rs). The trapezoidal rule in
    /// log t converges geometrically, and gives Γ(a) as well.
    /// </summary>
    private static double[] Tabulate(double power)
    {
        const double Step = 0.15;
        double[] times =
            [.. Enumerable.Range(0, (int)((5 + Math.Min(40 / (power - 2), 64)) / Step)).Select(i => Math.Exp(4.5 - (Step * i)))];
        double[] weights = Array.ConvertAll(times, t => Math.Pow(t, power) * Math.Exp(-t));
        double[] radii = Array.ConvertAll(times, t => Math.Exp(-t));
        double[] gaps = Array.ConvertAll(times, t => 4 * Math.Exp(-t) * Math.Pow(Math.Sinh(t / 2), 2));
        double gamma = weights.Sum();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        double At(double s)
        {
            double sum = 0;
            for (int i = times.Length - 1; i >= 0; i--)
                sum += weights[i] * (1 + radii[i]) / (gaps[i] + (4 * radii[i] * s));
            return sum / gamma;
        }

        // Taking out the middle value first keeps the rounding of the higher terms small.
        return [.. Enumerable.Range(0, Octaves << PanelBits).SelectMany(panel =>
        {
            double Of(double x) => At(Math.ScaleB(
                (1 << PanelBits) + (panel % (1 << PanelBits)) + ((1 + x) / 2), (panel >> PanelBits) - Octaves - PanelBits));
            double middle = Of(0);
            double[] terms = Polynomials.Interpolate(x => Of(x) - middle, Terms);
            terms[0] += middle;
            return terms;
        })];
    }
}

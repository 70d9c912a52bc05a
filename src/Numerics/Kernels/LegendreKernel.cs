using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Kernels;

/// <summary>The kernel with the given Fourier-Legendre coefficients K^(0), K^(1), …, and no others.</summary>
internal sealed record LegendreKernel(double[] Given) : ZonalKernel
{
    /// <summary>Its interpolant has the least Σ (1 + l(l + 1))^order·c² among the harmonics up to a degree.</summary>
    public static LegendreKernel Sobolev(int degree, double order) =>
        new([.. Enumerable.Range(0, degree + 1).Select(l => 4 * Math.PI * Math.Pow(1 + (l * (l + 1.0)), -order))]);

    public override string Describe() => FormattableString.Invariant($"legendre, degree {Given.Length - 1}");

    public override bool IsPositiveDefinite() => Given.All(coefficient => coefficient >= 0);

    public override double PairNanoseconds() => 0.4 + (0.12 * Given.Length);

    public override double Peak() => Tail(-1);

    public override double Tail(int degree) => SumBeyond(Given, degree);

    public override double Reach(double level) => double.PositiveInfinity;

    public override double[] Coefficients(int degree) => [.. Given.Concat(Enumerable.Repeat(0.0, degree + 1)).Take(degree + 1)];

    /// <summary>Recurrence (2.1) in differences, which keeps its digits where the points are close.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        const int Chunk = 64;
        T* polynomials = stackalloc T[2 * Chunk];
        T* changes = polynomials + Chunk;
        for (; count > 0; count -= Chunk, squares += Chunk, values += Chunk)
        {
            int length = Math.Min(count, Chunk);
            for (int i = 0; i < length; i++)
            {
                polynomials[i] = T.All(1);
                changes[i] = default;
                values[i] = default;
            }
            for (int k = 0; k < Given.Length; k++)
            {
                T term = T.All((k + 0.5) * Given[k] * (0.5 / Math.PI));
                T keep = T.All(k / (k + 1.0));
                T fall = T.All(-(k + 0.5) / (k + 1));
                for (int i = 0; i < length; i++)
                {
                    T polynomial = polynomials[i];
                    T change = T.MultiplyAdd(fall * squares[i], polynomial, keep * changes[i]);
                    values[i] = T.MultiplyAdd(term, polynomial, values[i]);
                    changes[i] = change;
                    polynomials[i] = polynomial + change;
                }
            }
        }
    }
}

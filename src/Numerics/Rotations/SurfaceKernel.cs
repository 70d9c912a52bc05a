using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Rotations;

/// <summary>
/// The surface spline kernel sin^(2m−3)(ω/2) of Hangelbroek and Schmid. A fit needs its <paramref name="Positive"/> form, whose
/// coefficients are the sizes of its own: (−1)^(m−1) times it, plus a polynomial of degree m − 2 that changes no fit.
/// </summary>
internal sealed record SurfaceKernel(int Order, bool Positive = false) : RoughKernel
{
    public const int LeastOrder = 2;
    public const int MostOrder = 4;

    public override string Describe() => $"surface:m={Order}";

    public override bool IsPositiveDefinite() => Positive;

    public override Kernel ForFit() => this with { Positive = true };

    public override HarmonicBasis Unpenalised() => new RotationBasis(Order - 2);

    public override double PairNanoseconds() => 1.6;

    public override double[] Characters(int degree) =>
        [.. Enumerable.Range(0, degree + 1).Select(l => Positive ? Math.Abs(Character(l)) : Character(l))];

    /// <summary>Beyond degree m, each term is less than the integral of its bound over the unit before it.</summary>
    public override double Tail(int degree) => degree < Order ? double.PositiveInfinity
        : 2 * Math.Abs(Leading()) / ((2 * Order) - 3) / Math.Pow(degree + 1.5 - Order, (2 * Order) - 3);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        // χ₀ = 1, χ₁ = 3 − 4s and χ₂ = 5 − 20s + 16s².
        double sign = Positive && Order % 2 == 0 ? -1 : 1;
        double a = Lift(0, sign);
        double b = Lift(1, sign);
        double c = Lift(2, sign);
        T constant = T.All(a + (3 * b) + (5 * c));
        T linear = T.All((-4 * b) - (20 * c));
        T square = T.All(16 * c);
        T first = T.All(Order == 2 ? sign : 0);
        T second = T.All(Order == 3 ? sign : 0);
        T third = T.All(Order == 4 ? sign : 0);
        for (int i = 0; i < count; i++)
        {
            T s = squares[i];
            T power = T.MultiplyAdd(T.MultiplyAdd(third, s, second), s, first);
            values[i] = T.MultiplyAdd(T.Sqrt(s), power, T.MultiplyAdd(T.MultiplyAdd(square, s, linear), s, constant));
        }
    }

    private double Lift(int l, double sign) => Positive && l <= Order - 2 ? Math.Abs(Character(l)) - (sign * Character(l)) : 0;

    /// <summary>Lemma 2.</summary>
    private double Character(int l)
    {
        double product = 1;
        for (int j = 1 - Order; j < Order; j++)
            product *= l + j + 0.5;
        return Leading() / product;
    }

    /// <summary>(2/π)·(2m − 2)!/(−4)^(m−1).</summary>
    private double Leading() => 2 / Math.PI * SpecialFunctions.Factorial((2 * Order) - 2) / Math.Pow(-4, Order - 1);
}

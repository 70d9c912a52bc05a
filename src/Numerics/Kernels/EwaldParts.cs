using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Starfit.Numerics.Common;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Kernels;

/// <summary>
/// Ewald's splitting. A <see cref="PoleKernel"/> is a mixture of Gaussians, z^−p = ∫ t^(p−1)·exp(−tz) dt / Γ(p). This is the part
/// with t under <paramref name="Cut"/>, whose series is as short as that of the sharpest Gaussian in it.
/// </summary>
internal sealed record SmoothPart(PoleKernel Whole, double Cut) : ZonalKernel
{
    private static readonly (double Node, double Weight)[] Rule = Polynomials.GaussRule(20);

    public override string Describe() => FormattableString.Invariant($"the part of {Whole.Describe()} under {Cut}");

    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        new Span<T>(values, count).Clear();
        foreach ((double sigma, double weight) in Mixture(panels: 5))
        {
            for (int i = 0; i < count; i++)
                values[i] += T.All(weight) * T.Exp(T.All(-sigma) * squares[i]);
        }
    }

    public override double[] Coefficients(int degree)
    {
        double[] coefficients = new double[degree + 1];
        foreach ((double sigma, double weight) in Mixture(panels: (int)(Math.Log2(Cut) / 2) + 2))
            Vectors.Add(coefficients, new GaussianKernel(sigma).Coefficients(degree), weight);
        return coefficients;
    }

    public override double Tail(int degree) => Peak() * new GaussianKernel(Cut).Tail(degree);

    /// <summary>A bound on the whole kernel less this part, from one on the incomplete gamma function.</summary>
    public double RestBound(double square)
    {
        double z = Cut * (Whole.Depth + square);
        return Whole.At(square) * Math.Exp(-z) * (1 + (2 * Math.Sqrt(z / Math.PI)));
    }

    /// <summary>
    /// Gauss rules in √t, on panels that halve towards zero. Five panels serve as far as the sharp part reaches.
    /// </summary>
    private IEnumerable<(double Sigma, double Weight)> Mixture(int panels)
    {
        double gamma = SpecialFunctions.Gamma(Whole.Power);
        double top = Math.Sqrt(Cut);
        for (int panel = 1; panel <= panels; panel++, top /= 2)
        {
            double length = panel == panels ? top : top / 2;
            foreach ((double node, double weight) in Rule)
            {
                double root = top - (length * node);
                double sigma = root * root;
                double density = 2 * (Whole.Power > 1 ? sigma : 1) * Math.Exp(-sigma * Whole.Depth);
                yield return (sigma, Whole.Scale / gamma * length * weight * density);
            }
        }
    }
}

/// <summary>
/// What a <see cref="SmoothPart"/> leaves of its kernel, which dies away like a Gaussian. It holds only under the squared chord
/// <paramref name="Range"/>, where <paramref name="Smooth"/> is the smooth part's Chebyshev series.
/// </summary>
internal sealed record SharpPart(SmoothPart Part, double Range, double[] Smooth) : RadialKernel
{
    private PoleKernel Whole => Part.Whole;

    public static SharpPart Of(SmoothPart smooth, double range, double tolerance) =>
        new(smooth, range, ChebyshevSeries.Fit(smooth.At, range, 40, tolerance));

    public override string Describe() => $"the sharp part of {Whole.Describe()}";

    public override double PairNanoseconds() => Whole.PairNanoseconds() + (0.04 * Smooth.Length);

    public override double Peak() => Whole.Peak();

    public override double Mean() => Whole.Mean() - Part.Mean();

    public override double[][] Embed(Nodes nodes) => Whole.Embed(nodes);

    public override double[] Spectrum(HarmonicBasis basis) =>
        [.. Whole.Spectrum(basis).Zip(Part.Spectrum(basis), (whole, smooth) => whole - smooth)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        Whole.Apply(squares, values, count);
        ChebyshevSeries.Subtract(Smooth, Range, squares, values, count);
    }
}

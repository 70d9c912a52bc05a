using Starfit.Numerics.Common;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Bisphere;

/// <summary>
/// The product of two B-spline kernels of order 5, (4.29) of the paper on the bisphere, each of its basis's degree. Its
/// interpolant is the optimal one of (4.22).
/// </summary>
internal sealed record BisphereSplineKernel : Kernel
{
    private const int Order = 5;

    /// <summary>ŵₙ / 4π, which is half the integral of the kernel times Pₙ.</summary>
    public static double[] Weights(int degree)
    {
        double[] samples = BSplineKernel.Samples(Order, degree);
        double[] weights = new double[degree + 1];
        double[] legendre = new double[degree + 1];
        foreach ((double node, double weight) in Polynomials.GaussRule(degree + 1))
        {
            double x = (2 * node) - 1;
            double kernel = samples.Select((sample, l) => (l == 0 ? 1 : 2) * sample * Math.Cos(l * Math.Acos(x))).Sum();
            Polynomials.Legendre(x, legendre);
            Vectors.Add(weights, legendre, weight * kernel);
        }

        return weights;
    }

    public override double Peak() => 1;

    public override string Describe() => "the B-spline kernel";

    public override double[] Spectrum(HarmonicBasis basis)
    {
        var both = (BisphereBasis)basis;
        double[] first = Weights(both.First);
        double[] second = Weights(both.Second);
        return both.Combine(l => first[l], l => second[l], (a, b) => a * b);
    }
}

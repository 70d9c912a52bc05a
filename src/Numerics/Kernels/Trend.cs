using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Kernels;

/// <summary>
/// The few polynomials P that a kernel fit does not penalise, at its sites. The kernel's strengths α must have Pᵀα = 0. Where the
/// sites do not tell some polynomials apart, the later ones are left out.
/// </summary>
internal sealed class Trend
{
    private const double Dependent = 1e-9;

    private readonly List<Polynomial> _basis = [];
    private readonly int _count;

    /// <summary>Makes the polynomials orthonormal in the product uᵀ·M·v.</summary>
    /// <param name="polynomials">Each at the sites.</param>
    /// <param name="metric">M, symmetric and not negative.</param>
    public Trend(double[][] polynomials, LinearMap metric)
    {
        _count = polynomials.Length;
        foreach ((int index, double[] polynomial) in polynomials.Index())
        {
            double[] values = [.. polynomial];
            double[] coefficients = new double[_count];
            coefficients[index] = 1;
            for (int pass = 0; pass < 2; pass++)
            {
                foreach ((double[] other, double[] otherImage, double[] otherCoefficients) in _basis)
                {
                    double share = Vectors.Dot(otherImage, values);
                    Vectors.Add(values, other, -share);
                    Vectors.Add(coefficients, otherCoefficients, -share);
                }
            }

            // The polynomials have mean square 1.
            double[] image = metric(values);
            double scale = 1 / Math.Sqrt(Vectors.Dot(values, image));
            double[] Scaled(double[] vector) => Array.ConvertAll(vector, entry => scale * entry);
            if (double.IsFinite(scale) && values.Where((_, row) => image[row] != 0).Any(value => Math.Abs(value) > Dependent))
                _basis.Add(new(Scaled(values), Scaled(image), Scaled(coefficients)));
        }
    }

    public long Bytes => _basis.Sum(each => 16L * each.Values.Length);

    /// <summary>Each function of a basis at some nodes. With no basis there are none.</summary>
    public static double[][] Tabulate(HarmonicBasis? basis, Nodes nodes)
    {
        using NodeTransform? transform = basis?.At(nodes, SumRecipe.FinestTransform);
        int count = transform?.CoefficientCount ?? 0;
        return [.. Enumerable.Range(0, count).Select(
            index => transform!.Forward([.. Enumerable.Range(0, count).Select(i => i == index ? 1.0 : 0)]))];
    }

    /// <summary>
    /// With M a kernel matrix's inverse, this solves for the strengths α and the coefficients β that give some values, where Pᵀα
    /// is <paramref name="moments"/>, or zero.
    /// </summary>
    /// <param name="values">The values.</param>
    /// <param name="image">M applied to them, which becomes α.</param>
    /// <param name="moments">Empty for zeros.</param>
    /// <returns>β, which is the polynomial nearest to the values where there are no moments.</returns>
    public double[] Split(double[] values, double[] image, ReadOnlySpan<double> moments = default)
    {
        double[] trend = new double[_count];
        foreach ((_, double[] ownImage, double[] coefficients) in _basis)
        {
            double share = Vectors.Dot(ownImage, values) - Vectors.Dot(moments, coefficients);
            Vectors.Add(image, ownImage, -share);
            Vectors.Add(trend, coefficients, share);
        }

        return trend;
    }

    private sealed record Polynomial(double[] Values, double[] Image, double[] Coefficients);
}

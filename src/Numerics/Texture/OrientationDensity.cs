using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Texture;

/// <summary>
/// An orientation density of mean 1, as a <see cref="Wigner"/> series. It is a sum of non-negative kernels, so only the end of
/// its series can take it below zero, and then by a rounding that <see cref="At"/> removes.
/// </summary>
internal sealed record OrientationDensity(TextureSymmetry Symmetry, int Degree, double[] Coefficients)
{
    public const double Tolerance = 1e-9;

    /// <summary>The series of a kernel ends where its factors fall under this.</summary>
    private const double LeastFactor = 1e-7;

    public static RotationBasis BasisFor(double halfwidth) => new(new ValleePoussinKernel(halfwidth).DegreeAt(LeastFactor));

    /// <summary>The density of kernels at weighted orientations, and at all that are equivalent to them.</summary>
    /// <param name="symmetry">The symmetry.</param>
    /// <param name="halfwidth">That of the kernel, in degrees.</param>
    /// <param name="moments">
    /// The <see cref="Symmetrised"/> adjoint transform of the weights, to the kernel's degree or beyond.
    /// </param>
    /// <param name="uniform">The share of the volume that is spread evenly instead.</param>
    public static OrientationDensity Of(TextureSymmetry symmetry, double halfwidth, double[] moments, double uniform = 0)
    {
        int degree = BasisFor(halfwidth).Degree;
        double[] factors = new ValleePoussinKernel(halfwidth).Factors(degree);
        double[] spectrum = Wigner.PerDegree(degree, l => (1 - uniform) * factors[l] / moments[0]);
        double[] coefficients = Vectors.Times(spectrum, moments);
        coefficients[0] = 1;
        return new OrientationDensity(symmetry, degree, coefficients);
    }

    /// <summary>The mean of a series over the symmetry: each degree's matrix C becomes Pₛ·C·P꜀.</summary>
    public static unsafe double[] Symmetrised(TextureSymmetry symmetry, int degree, double[] series)
    {
        double[] specimen = Projectors(symmetry.SpecimenRotations(), degree);
        double[] crystal = Projectors(symmetry.CrystalRotations(), degree);
        double[] half = new double[series.Length];
        double[] result = new double[series.Length];
        using var product = new MatrixProduct<Lanes256>();
        fixed (double* left = specimen, right = crystal, given = series, between = half, target = result)
        {
            for (int l = 0, size = 1, at = 0; l <= degree; l++, at += size * size, size += 2)
            {
                product.Multiply(new(between + at, size), new(left + at, size), new(given + at, size), size, size, size);
                product.Multiply(new(target + at, size), new(between + at, size), new(right + at, size), size, size, size);
            }
        }

        return result;
    }

    /// <summary>The mean square, which is 1 for no texture.</summary>
    public double TextureIndex() => Vectors.Dot(Coefficients, Coefficients);

    /// <summary>The density at Bunge angles.</summary>
    public double[] At(Nodes orientations, double tolerance = Tolerance)
    {
        using NodeTransform transform = new RotationBasis(Degree).At(orientations, tolerance);
        return Array.ConvertAll(transform.Forward(Coefficients), value => Math.Max(0, value));
    }

    /// <summary>
    /// A pole figure at longitudes and latitudes of the specimen. The mean of Dˡₘₙ over the rotations that take h to r is
    /// Yₗₘ(r)·Yₗₙ(h)/(2l + 1), and the opposite pole cancels the odd degrees.
    /// </summary>
    public double[] PoleDensity(IReadOnlyList<Reflection> figure, Nodes directions)
    {
        double[] poles = new double[SphericalHarmonics.Count(Degree)];
        double[] series = new double[poles.Length];
        foreach ((Vec3 pole, double weight) in Symmetry.Poles(figure))
            Vectors.Add(poles, SphericalHarmonics.At(Degree, LonLat.Of(pole).Longitude, LonLat.Of(pole).Latitude), weight);
        for (int l = 0; l <= Degree; l += 2)
        {
            for (int m = -l, size = (2 * l) + 1; m <= l; m++)
            {
                series[SphericalHarmonics.Index(l, m)] =
                    Vectors.Dot(Coefficients.AsSpan(Wigner.Index(l, m, -l), size), poles.AsSpan(l * l)) / Math.Sqrt(size);
            }
        }

        using NodeTransform transform = new SphereBasis(Degree).At(directions, Tolerance);
        return Array.ConvertAll(transform.Forward(series), value => Math.Max(0, value));
    }

    /// <summary>For each degree, the mean of Dˡ over a group.</summary>
    private static double[] Projectors(Rotation[] group, int degree)
    {
        using NodeTransform transform = new RotationBasis(degree).At(Rotation.ToNodes(group), grid: null);
        double[] sums = transform.Adjoint([.. group.Select(_ => 1.0 / group.Length)]);
        return Vectors.Times(sums, Wigner.PerDegree(degree, l => 1 / Math.Sqrt((2 * l) + 1)));
    }
}

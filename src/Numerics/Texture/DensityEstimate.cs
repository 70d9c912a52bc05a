using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Rotations;

namespace Starfit.Numerics.Texture;

/// <summary>Chooses the kernel for a density estimate from single orientations.</summary>
internal static class DensityEstimate
{
    /// <summary>
    /// The sharpest that is chosen, in degrees. A map has many points in each grain, which look to cross-validation like a reason
    /// to go sharper without end.
    /// </summary>
    public const double LeastHalfwidth = 5;

    private const double MostHalfwidth = 40;

    /// <summary>
    /// The half-width with the least integrated squared error, as leaving out one orientation at a time estimates it.
    /// </summary>
    /// <param name="symmetry">The symmetry.</param>
    /// <param name="degree">That of the moments.</param>
    /// <param name="moments">The symmetrised adjoint transform of the weights.</param>
    /// <param name="count">How many orientations of equal weight they are worth.</param>
    public static double Halfwidth(TextureSymmetry symmetry, int degree, double[] moments, double count)
    {
        // Each orientation's product with itself adds, on average, the number of symmetric functions of a degree to its power.
        double[] power = new double[degree + 1];
        double[] signal = new double[degree + 1];
        Rotation[] crystal = symmetry.CrystalRotations();
        Rotation[] specimen = symmetry.SpecimenRotations();
        for (int l = 1; l <= degree; l++)
        {
            ReadOnlySpan<double> own = moments.AsSpan((int)Wigner.Count(l - 1)..(int)Wigner.Count(l));
            power[l] = Vectors.Dot(own, own) / (moments[0] * moments[0]);
            signal[l] = count < 2 ? 0 : ((count * power[l]) - (Invariants(crystal, l) * Invariants(specimen, l))) / (count - 1);
        }

        double Risk(double halfwidth) => new ValleePoussinKernel(halfwidth).Factors(degree)
            .Select((factor, l) => factor * ((factor * power[l]) - (2 * signal[l])))
            .Sum();
        int steps = (int)(2 * (MostHalfwidth - LeastHalfwidth));
        return Enumerable.Range(0, steps + 1).Select(step => MostHalfwidth - (step / 2.0)).MinBy(Risk);
    }

    /// <summary>The mean of the character of degree l over a group.</summary>
    private static double Invariants(Rotation[] group, int l) => Math.Round(group
        .Select(Rotation.Identity.AngleTo)
        .Average(angle => angle > 1e-6 ? Math.Sin((l + 0.5) * angle) / Math.Sin(angle / 2) : (2 * l) + 1));
}

using System.CommandLine;
using System.Globalization;
using Starfit.Numerics.Bisphere;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Transforms;

namespace Starfit.Cli.Options;

/// <summary>What <c>fit --method harmonic</c> uses in each domain.</summary>
internal static class HarmonicBases
{
    /// <summary>Far beyond what can be computed off the sphere, so that such a degree is refused with its cost.</summary>
    private const int MostDegreeToPrice = 10_000;

    public static int[]? ReadDegrees(ParseResult parsed, TextOption option, Domain domain)
    {
        int most = domain == Domain.Sphere ? ExpansionOptions.MostDegreeToPrice : MostDegreeToPrice;
        if (domain != Domain.Bisphere || parsed.GetValue(option) is not { } text)
            return option.Integer(parsed, 0, most) is { } one ? [one] : null;
        int[] degrees = Array.ConvertAll(
            text.Split(','),
            part => int.TryParse(part, NumberStyles.Integer, CultureInfo.InvariantCulture, out int degree) ? degree : -1);
        return degrees.Length <= 2 && degrees.All(degree => degree >= 0 && degree <= most)
            ? degrees
            : throw option.Refuse(parsed, "a degree for each sphere, such as 16,8");
    }

    /// <summary>
    /// Unless degrees are given, least squares gets three rows for each coefficient, and interpolation many coefficients for each
    /// row.
    /// </summary>
    public static HarmonicBasis For(Domain domain, int[]? degrees, long rows, bool interpolate)
    {
        int degree = degrees?[0] ?? (int)(domain switch
        {
            Domain.Sphere => interpolate ? 3 * Math.Sqrt(rows) : Math.Min(360, Math.Sqrt(rows / 3.0)),
            Domain.Rotation => interpolate ? Math.Max(3, Math.Cbrt(30 * rows)) : Math.Min(48, Math.Cbrt(rows / 4.0)),
            _ => interpolate ? Math.Max(5, Math.Pow(100 * rows, 0.25)) : Math.Min(16, Math.Pow(rows / 3.0, 0.25)),
        });
        return domain switch
        {
            Domain.Sphere => new SphereBasis(degree),
            Domain.Rotation => new RotationBasis(degree),
            _ => new BisphereBasis(degree, degrees?[^1] ?? degree),
        };
    }

    /// <summary>The kernel whose norm an interpolant minimises.</summary>
    public static Kernel Norm(HarmonicBasis basis, double order) => basis switch
    {
        SphereBasis sphere => LegendreKernel.Sobolev(sphere.Degree, order),
        RotationBasis rotations => CharacterKernel.BSpline(rotations.Degree),
        _ => new BisphereSplineKernel(),
    };
}

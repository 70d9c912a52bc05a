using MathNet.Numerics;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Kernels;
using Starfit.Numerics.LinearAlgebra;
using Starfit.Numerics.Simd;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Tests.Kernels;

/// <summary>The kernels and error bounds as Keiner, Kunis and Potts print them, and sums by plain loops and by recipe.</summary>
internal static class PaperKernels
{
    public static ZonalKernel Make(string name, double a, int lambda = 0) => name switch
    {
        "poisson" => new PoissonKernel(a),
        "singularity" => new SingularityKernel(a),
        "local" => new LocalKernel(a, lambda),
        _ => new GaussianKernel(a),
    };

    /// <summary>Definitions 4.2, 4.4 and 4.6, in u = 1 − x.</summary>
    public static double Value(ZonalKernel kernel, double u) => kernel switch
    {
        PoissonKernel { H: var h } => (1 - h) * (1 + h) / (4 * Math.PI * Math.Pow(((1 - h) * (1 - h)) + (2 * h * u), 1.5)),
        SingularityKernel { H: var h } => 1 / (2 * Math.PI * Math.Sqrt(((1 - h) * (1 - h)) + (2 * h * u))),
        LocalKernel(var h, var l) => u < 1 - h ? (l + 1) / (2 * Math.PI * (1 - h)) * Math.Pow(1 - (u / (1 - h)), l) : 0,
        _ => Math.Exp(-2 * ((GaussianKernel)kernel).Sigma * u),
    };

    /// <summary>(4.1), (4.2), (4.3) and (4.6).</summary>
    public static double Bound(ZonalKernel kernel, int m) => kernel switch
    {
        PoissonKernel { H: var h } => Math.Pow(h, m + 1) / (4 * Math.PI) * ((((2 * m) + 1) / (1 - h)) + (2 / Math.Pow(1 - h, 2))),
        SingularityKernel { H: var h } => Math.Pow(h, m + 1) / (4 * Math.PI)
            * (((m + 0.5) / (1 - h)) + (4 * m / Math.Pow(1 - h, 2)) + (4 / Math.Pow(1 - h, 3))),
        LocalKernel(var h, var l) => m <= l ? double.PositiveInfinity : Math.Pow(l + 1, 2) * Math.Pow(m - l, 0.5 - l)
            / (Math.PI * Math.Sqrt(2 * Math.PI) * (l - 0.5) * Math.Pow(1 - h, (2 * l) + 1) * Math.Pow(1 - Math.Abs(h), 0.25)),
        GaussianKernel(var s) =>
            Math.Sqrt(Math.PI) * (Math.Exp(s) - 1) * Math.Exp((m * Math.Log(s)) - SpecialFunctions.GammaLn(m + 0.5)),
        _ => throw new ArgumentOutOfRangeException(nameof(kernel)),
    };

    public static double[] PlainSums(ZonalKernel kernel, Nodes sources, double[] strengths, Nodes targets)
    {
        Vec3[] from = LonLat.ToPoints(sources[0], sources[1]);
        return Array.ConvertAll(LonLat.ToPoints(targets[0], targets[1]), target =>
            from.Select((source, i) => strengths[i] * Value(kernel, source.DistanceSquared(target) / 2)).Sum());
    }

    public static double[] Sums(
        SumRecipe recipe, Nodes sources, double[] strengths, Nodes targets, SimdWidth width = SimdWidth.Best)
    {
        double[] sums = new double[targets.Count];
        if (recipe.Series is (Numerics.Harmonics.SphereBasis basis, var smooth, var tolerance))
        {
            // The fast transform, even where the direct one would be cheaper.
            using NodeTransform from = basis.At(sources, basis.GridFor(sources.Count, tolerance), 1, width);
            using NodeTransform to = basis.At(targets, basis.GridFor(targets.Count, tolerance), 1, width);
            sums = to.Forward(Vectors.Times(from.Adjoint(strengths), smooth.Spectrum(basis)));
        }

        if (recipe.Pairs is (var kernel, double.PositiveInfinity))
            PairSums.AddAll(kernel, kernel.Embed(sources), strengths, kernel.Embed(targets), sums, width);
        else if (recipe.Pairs is { } near)
            PairSums.AddNear(near, new(near.Kernel.Embed(sources)), strengths, new(near.Kernel.Embed(targets)), sums, width);
        return sums;
    }

    public static double Error(double[] actual, double[] expected, double[] strengths) =>
        Points.MaxDifference(actual, expected) / strengths.Sum(Math.Abs);
}

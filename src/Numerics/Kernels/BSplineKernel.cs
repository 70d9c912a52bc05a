namespace Starfit.Numerics.Kernels;

/// <summary>The well-localised trigonometric polynomials whose coefficients are samples of a B-spline.</summary>
internal static class BSplineKernel
{
    /// <summary>g_β(l / 2(N + 1)) for l from 0 to N, scaled so that their sum over −N to N is 1.</summary>
    public static double[] Samples(int order, int degree)
    {
        double[] samples =
            [.. Enumerable.Range(0, degree + 1).Select(l => Cardinal(order, order * (0.5 - (0.5 * l / (degree + 1)))))];
        double total = (2 * samples.Sum()) - samples[0];
        return Array.ConvertAll(samples, sample => sample / total);
    }

    private static double Cardinal(int order, double x) => order == 1
        ? x is >= 0 and < 1 ? 1 : 0
        : ((x * Cardinal(order - 1, x)) + ((order - x) * Cardinal(order - 1, x - 1))) / (order - 1);
}

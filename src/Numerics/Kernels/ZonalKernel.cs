using Starfit.Numerics.Geometry;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Solvers;
using Starfit.Numerics.Transforms;

namespace Starfit.Numerics.Kernels;

/// <summary>
/// A kernel on the sphere, K(x) = Σ (2k + 1)/(4π)·K^(k)·Pₖ(x) in the cosine x of the angle: (2.3) of Keiner, Kunis and Potts.
/// Its argument here is the squared chord 2 − 2x, which keeps its digits where the points are close.
/// </summary>
internal abstract record ZonalKernel : RadialKernel
{
    /// <summary>The Fourier-Legendre coefficients K^(0) to K^(degree).</summary>
    public abstract double[] Coefficients(int degree);

    /// <summary>Lemma 4.1: the sum of (2k + 1)/(4π)·|K^(k)| beyond a degree.</summary>
    public abstract double Tail(int degree);

    public override double Peak() => At(0);

    public override double Mean() => Coefficients(0)[0] / (4 * Math.PI);

    public override double[][] Embed(Nodes nodes) => LonLat.ToColumns(LonLat.ToPoints(nodes[0], nodes[1]));

    public override double[] Spectrum(HarmonicBasis basis)
    {
        int degree = ((SphereBasis)basis).Degree;
        double[] coefficients = Coefficients(degree);
        return SphericalHarmonics.PerDegree(degree, k => coefficients[k] / (4 * Math.PI));
    }

    public override IEnumerable<SumRecipe> Recipes(double tolerance)
    {
        yield return SumRecipe.Direct(this);
        if (Reach(tolerance) is < 4 and double reach)
            yield return new SumRecipe(null, new PairPart(this, reach), Math.Abs(At(reach)));
        if (Transform(tolerance) is { } transform)
            yield return transform;
    }

    /// <summary>The series of the least degree that meets a tolerance, if there is one.</summary>
    public SumRecipe? Transform(double tolerance)
    {
        int low = -1;
        int high = 1;
        while (!(Tail(high) <= tolerance / 2))
        {
            if (high == SphereBasis.MaxDegree)
                return null;
            low = high;
            high = Math.Min(2 * high, SphereBasis.MaxDegree);
        }

        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            if (Tail(middle) <= tolerance / 2)
                high = middle;
            else
                low = middle;
        }

        var recipe = SumRecipe.Truncated(new SphereBasis(high), this, Tail(high), 0.49 * tolerance);
        return recipe.Bound <= tolerance ? recipe : null;
    }

    /// <summary>The series of a given degree, with transforms as accurate as they can be.</summary>
    public SumRecipe AtDegree(int degree) => SumRecipe.Truncated(new SphereBasis(degree), this, Tail(degree), 0);

    /// <summary>The squared chord from which the kernel stays under a level; 4 or more if there is none.</summary>
    public virtual double Reach(double level) => Crossing(At, level);

    /// <summary>Where a falling function of the squared chord comes down to a level.</summary>
    protected static double Crossing(Func<double, double> function, double level) =>
        Bisection.UpperBound(square => function(square) > level, 1e-32, 4, steps: 24);

    /// <summary>The sum of (2k + 1)/(4π)·|K^(k)| over the given coefficients beyond a degree.</summary>
    protected static double SumBeyond(double[] coefficients, int degree)
    {
        double sum = 0;
        for (int k = coefficients.Length - 1; k > degree; k--)
            sum += ((2.0 * k) + 1) * Math.Abs(coefficients[k]);
        return sum / (4 * Math.PI);
    }
}

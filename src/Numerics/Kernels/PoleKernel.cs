using System.Runtime.CompilerServices;

namespace Starfit.Numerics.Kernels;

/// <summary>
/// A kernel Scale·(Depth + s)^−Power of the squared chord s: the field of a pole at radius h. A sharp one has both a long series
/// and a long reach, so it is also offered as the sum of a <see cref="SmoothPart"/> and a <see cref="SharpPart"/>.
/// </summary>
internal abstract record PoleKernel(double H) : ZonalKernel
{
    public abstract double Scale { get; }

    /// <summary>1/2 or 3/2.</summary>
    public abstract double Power { get; }

    public double Depth => (1 - H) * (1 - H) / H;

    /// <summary>A tall peak does not go through the transforms, so only its own rounding limits the accuracy.</summary>
    public override double DefaultTolerance() => Math.Max(1e-10, 5e-16 * Peak());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Apply<T>(T* squares, T* values, int count)
    {
        T scale = T.All(Scale);
        T depth = T.All(Depth);
        bool cubed = Power > 1;
        for (int i = 0; i < count; i++)
        {
            T inverse = T.InverseSqrt(depth + squares[i]);
            values[i] = scale * (cubed ? inverse * inverse * inverse : inverse);
        }
    }

    public override IEnumerable<SumRecipe> Recipes(double tolerance)
    {
        foreach (SumRecipe recipe in base.Recipes(tolerance))
            yield return recipe;

        // Once cut × depth is large, the smooth part is all but the whole kernel.
        for (double cut = 64; cut * Depth < 10; cut *= 2)
        {
            var smooth = new SmoothPart(this, cut);
            if (smooth.Transform(tolerance / 2) is not { } series)
                break;
            double reach = Crossing(smooth.RestBound, tolerance / 4);
            var sharp = SharpPart.Of(smooth, reach, tolerance / 4);
            yield return new SumRecipe(series.Series, new PairPart(sharp, reach), series.Bound + (tolerance / 2));
        }
    }
}

/// <summary>(1 − h²)/(4π(1 − 2hx + h²)^(3/2)): Definition 4.2.</summary>
internal sealed record PoissonKernel(double H) : PoleKernel(H)
{
    public override double Scale => (1 - H) * (1 + H) / (4 * Math.PI * H * Math.Sqrt(H));

    public override double Power => 1.5;

    public override string Describe() => FormattableString.Invariant($"poisson:h={H}");

    public override double[] Coefficients(int degree) => [.. Enumerable.Range(0, degree + 1).Select(k => Math.Pow(H, k))];

    public override double Tail(int degree) =>
        Math.Pow(H, degree + 1.0) / (4 * Math.PI * (1 - H)) * ((2.0 * degree) + 1 + (2 / (1 - H)));
}

/// <summary>1/(2π(1 − 2hx + h²)^(1/2)): Definition 4.2.</summary>
internal sealed record SingularityKernel(double H) : PoleKernel(H)
{
    public override double Scale => 1 / (2 * Math.PI * Math.Sqrt(H));

    public override double Power => 0.5;

    public override string Describe() => FormattableString.Invariant($"singularity:h={H}");

    public override double[] Coefficients(int degree) =>
        [.. Enumerable.Range(0, degree + 1).Select(k => Math.Pow(H, k) / (k + 0.5))];

    public override double Tail(int degree) => Math.Pow(H, degree + 1.0) / (2 * Math.PI * (1 - H));
}

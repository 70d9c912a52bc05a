namespace Starfit.Numerics.Statistics;

/// <summary>Estimates of a standard deviation from the sizes of errors, which a few wild ones do not move.</summary>
internal static class Spread
{
    // The sizes that a half and a tenth of standard normal errors exceed.
    private const double NormalMedian = 0.6745;
    private const double NormalUpperDecile = 1.6449;

    // Longer tails than this are taken for wild errors, of which there may be more than a tenth. Empirical.
    private const double LongestTails = 3;

    /// <summary>From the median; zero for no errors. It sorts them.</summary>
    public static double OfBulk(Span<double> sizes) => Quantile(sizes, 0.5) / NormalMedian;

    /// <summary>The same for normal errors, and larger for those with long tails. It sorts them.</summary>
    public static double WithTails(Span<double> sizes) => OfBulk(sizes) * Tails(sizes);

    /// <summary>How many times further out the upper decile lies than in normal errors; at least 1. It sorts them.</summary>
    public static double Tails(Span<double> sizes)
    {
        double bulk = OfBulk(sizes);
        return bulk > 0 ? Math.Clamp(Quantile(sizes, 0.9) / NormalUpperDecile / bulk, 1, LongestTails) : 1;
    }

    /// <summary>The number that a share of the others lie under; zero for none. It sorts them.</summary>
    public static double Quantile(Span<double> numbers, double share)
    {
        numbers.Sort();
        return numbers.IsEmpty ? 0 : numbers[(int)(share * numbers.Length)];
    }
}

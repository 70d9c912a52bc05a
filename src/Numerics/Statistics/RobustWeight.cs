namespace Starfit.Numerics.Statistics;

/// <summary>What a robust fit holds of one row.</summary>
/// <param name="Weight">The factor on the row's own weight: Huber's, or zero for an outlier.</param>
/// <param name="IsSuspect">Whether the row is to be kept from the next fit, to see how well the others predict it.</param>
/// <param name="ClearedAt">The scale at which it last passed that test; infinite if it never did.</param>
internal readonly record struct RobustWeight(double Weight, bool IsSuspect, double ClearedAt)
{
    /// <summary>Huber's constant, in scales: it keeps 95% of the efficiency of least squares on normal errors.</summary>
    public const double HuberLimit = 1.345;

    /// <summary>A row is an outlier beyond this many scales, as one normal error in two million is.</summary>
    public const double OutlierLimit = 5;

    // A residual under this share of the range is allowed a wider limit: in exact data it shows an isolated site. Empirical.
    private const double Slight = 0.01;

    // A passed test holds until the scale has fallen by this factor. Empirical.
    private const double RetestFactor = 2;

    public static RobustWeight Untried => new(1, false, double.PositiveInfinity);

    public bool IsOutlier => Weight == 0;

    /// <summary>The weight after one more fit.</summary>
    /// <param name="residual">The size of the row's residual.</param>
    /// <param name="wasFitted">Whether that fit saw the row.</param>
    /// <param name="scale">The row's scales, from <see cref="ResidualScale.At"/>.</param>
    /// <param name="range">The range of the trusted values.</param>
    public RobustWeight After(double residual, bool wasFitted, RowScale scale, double range)
    {
        // Where the errors of prediction have long tails, sound rows lie far out too.
        double limit = OutlierLimit * scale.Unseen * scale.Tails;
        if (residual > Math.Clamp(Slight * range, limit, limit * scale.Tails))
            return new RobustWeight(0, false, double.PositiveInfinity);

        double weight = Math.Min(1, HuberLimit * scale.Unseen / residual);
        bool isSuspect = residual > OutlierLimit * scale.Seen && ClearedAt > RetestFactor * scale.Unseen;
        return wasFitted ? new RobustWeight(weight, isSuspect, ClearedAt) : new RobustWeight(weight, false, scale.Unseen);
    }
}

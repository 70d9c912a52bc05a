using Starfit.Numerics.Geometry;

namespace Starfit.Numerics.Statistics;

/// <summary>
/// How large the residual of a sound row is. A flexible spline is drawn towards the rows that it is given, so these have one
/// scale, and the rows that it has not seen have a larger one.
/// </summary>
/// <param name="Overall">The scales of the data as a whole.</param>
/// <param name="Map">The scale of the fitted rows from place to place, for a weight of 1.</param>
internal sealed record ResidualScale(OverallScale Overall, SpreadMap Map)
{
    // With fewer controls than this, their spread says less than that of the fitted rows.
    private const int MinControls = 8;

    /// <param name="fitted">The sizes of the residuals of rows that the fit may have seen. They are overwritten.</param>
    /// <param name="controls">Those of rows that were kept from it at random.</param>
    /// <param name="rounding">A residual that the arithmetic alone may cause.</param>
    public static ResidualScale Of(Site[] fitted, Site[] controls, double rounding)
    {
        for (int i = 0; i < fitted.Length; i++)
            fitted[i] = fitted[i] with { Value = Standardised(fitted[i]) };
        double seen = Spread.OfBulk(Array.ConvertAll(fitted, site => site.Value));
        var scale = new ResidualScale(new OverallScale(seen, seen, rounding, rounding, 1), SpreadMap.Of(fitted));
        if (controls.Length < MinControls)
            return scale;

        controls =
            Array.ConvertAll(controls, site => site with { Value = site.Value / scale.Roughness(site.Point, site.Weight) });
        double heavy = Spread.Quantile(Array.ConvertAll(controls, site => site.Weight), 0.75);
        double[] sizes = Array.ConvertAll(controls, Standardised);
        double unseen = Math.Max(seen, Spread.WithTails(sizes));
        double least = Spread.WithTails([.. controls.Where(site => site.Weight >= heavy).Select(site => site.Value)]);
        return scale with { Overall = new OverallScale(seen, unseen, Math.Max(least, rounding), rounding, Spread.Tails(sizes)) };
    }

    /// <summary>The scales of one row's residual. Where the field is rougher than on the whole, they are larger.</summary>
    public RowScale At(Vec3 point, double weight)
    {
        double sigma = 1 / Math.Sqrt(weight);
        double local = Math.Max(Map.At(point), Overall.Seen);
        double unseen = Math.Max(Overall.Unseen * sigma, Overall.LeastUnseen) * Roughness(point, weight);

        // Outliers that lie close together make their own place look rough, so suspicion allows for only half of that.
        double seen = Math.Max(local / 2, Overall.Seen) * sigma;
        return new RowScale(Math.Max(seen, Overall.Rounding), unseen, Overall.Tails);
    }

    private double Roughness(Vec3 point, double weight) =>
        Math.Max(1, Map.At(point) / Math.Max(Overall.Seen, Overall.Rounding * Math.Sqrt(weight)));

    private static double Standardised(Site residual) => residual.Value * Math.Sqrt(residual.Weight);
}

/// <param name="Seen">The scale of a fitted row of weight 1.</param>
/// <param name="Unseen">The scale of a row of weight 1 that was kept from the fit.</param>
/// <param name="LeastUnseen">
/// The scale of the heaviest of those rows. However precise a row is, the others predict it no better than this.
/// </param>
/// <param name="Rounding">The least that any scale can be; above zero.</param>
/// <param name="Tails">The <see cref="Spread.Tails"/> of the rows that were kept from the fit.</param>
internal readonly record struct OverallScale(double Seen, double Unseen, double LeastUnseen, double Rounding, double Tails);

/// <summary>The <see cref="OverallScale"/> at one row's place and weight.</summary>
internal readonly record struct RowScale(double Seen, double Unseen, double Tails);

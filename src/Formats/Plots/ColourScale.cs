using Starfit.Formats.Grids;

namespace Starfit.Formats.Plots;

/// <summary>The values at the ends of a colour map, and whether the field goes beyond each.</summary>
internal sealed record ColourScale(double Low, double High, bool Diverging, bool ClipsLow, bool ClipsHigh)
{
    private const int Samples = 20_000;

    /// <summary>
    /// The share of the nodes at each end that may lie beyond the scale, so that a few extremes do not wash out the rest.
    /// </summary>
    private const double Tail = 0.005;

    /// <summary>
    /// An extreme that would lengthen the scale by less than this share is taken in, so that smooth peaks keep their shape.
    /// </summary>
    private const double NearExtreme = 0.15;

    /// <summary>The field straddles zero if its lesser side reaches this share of its greater one.</summary>
    private const double Straddle = 0.15;

    public static ColourScale For(Grid grid)
    {
        (double least, double most) = grid.Range();
        if (!double.IsFinite(most - least))
            return new ColourScale(0, 1, false, false, false);

        // Differences this small are rounding errors, not features.
        double noise = 1e-11 * Math.Max(Math.Abs(least), Math.Abs(most));
        if (most - least <= noise + 1e-290)
        {
            double margin = noise > 1e-290 ? Ticks.RoundStep(Math.Abs(most) / 100) : 1;
            return new ColourScale(least - 1.001 * margin, most + margin, false, false, false);
        }

        (double low, double high) = Quantiles(grid.Values);

        // A field that is flat but for one small patch is shown with the patch, not with the ripples around it.
        if (!(high - low > Math.Max(noise, 1e-3 * (most - least))))
        {
            low = least;
            high = most;
        }
        double near = NearExtreme * (high - low);
        low = low - least < near ? least : low;
        high = most - high < near ? most : high;
        double reach = Math.Max(-low, high);
        bool diverging = Math.Min(-low, high) > Straddle * reach;
        if (diverging)
        {
            low = -reach;
            high = reach;
        }

        double unit = Ticks.RoundStep((high - low) / 50);
        low = Math.Floor(low / unit) * unit;
        high = Math.Ceiling(high / unit) * unit;
        return new ColourScale(low, high, diverging, least < low, most > high);
    }

    private static (double Low, double High) Quantiles(double[] values)
    {
        // Steps of the golden ratio spread the sample evenly, and never fall in with the length of a row.
        double[] sample = new double[Math.Min(Samples, values.Length)];
        int count = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            double turn = i * 0.6180339887498949;
            double value = values[values.Length <= Samples ? i : (int)((turn - (int)turn) * values.Length)];
            if (!double.IsNaN(value))
                sample[count++] = value;
        }

        if (count == 0)
            return (double.NaN, double.NaN);
        Array.Sort(sample, 0, count);
        int tail = (int)(Tail * count);
        return (sample[tail], sample[count - 1 - tail]);
    }
}

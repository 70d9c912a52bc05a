namespace Starfit.Formats.Grids;

/// <summary>Chooses the region and the step of a grid where the user has left them open.</summary>
internal static class DefaultGrid
{
    private const double GlobalStep = 0.25;

    /// <summary>A default step gives the longer side of a region at least this many cells.</summary>
    private const int LeastCells = 500;

    /// <summary>Sites that reach this far round the axis are taken to go all the way.</summary>
    private const double FullTurn = 300;

    /// <summary>The least width and height of a region, for sites on one meridian or parallel.</summary>
    private const double LeastSide = 1e-3;

    /// <summary>
    /// The globe if the box around the sites takes up half of its map or more; otherwise that box, widened to whole steps.
    /// </summary>
    public static Region Around(Region sites, GridStep? step)
    {
        if (sites.Width * sites.Height > 360 * 180 / 2)
            return Region.Global;

        double side = Math.Max(Math.Max(sites.Width, sites.Height), LeastSide);
        GridStep unit = step ?? new GridStep(Math.Min(1, RoundSteps(side / 25).First()));
        (double west, double east) = Widen(sites.West, sites.East, side / 20, unit.Longitude);
        (double south, double north) = Widen(sites.South, sites.North, side / 20, unit.Latitude);
        if (east - west >= FullTurn)
        {
            west = -180;
            east = 180;
        }
        return new Region(west, east, Math.Max(south, -90), Math.Min(north, 90));
    }

    /// <summary>A round step that divides the region if there is one, 0.25 degrees at most.</summary>
    public static GridStep StepFor(Region region)
    {
        double largest = Math.Min(GlobalStep, Math.Max(region.Width, region.Height) / LeastCells);
        foreach (double step in RoundSteps(largest).Take(3))
        {
            if (Divides(step, region.Width) && Divides(step, region.Height))
                return new GridStep(step);
        }

        return new GridStep(
            region.Width / Math.Ceiling(region.Width / largest), region.Height / Math.Ceiling(region.Height / largest));
    }

    /// <summary>The numbers 5, 2.5 and 1 times a power of ten, downwards from the limit.</summary>
    private static IEnumerable<double> RoundSteps(double limit)
    {
        for (int exponent = (int)Math.Ceiling(Math.Log10(limit)); ; exponent--)
        {
            foreach (double digits in new[] { 5, 2.5, 1 })
            {
                double step = digits / Math.Pow(10, -exponent);
                if (step <= limit)
                    yield return step;
            }
        }
    }

    private static bool Divides(double step, double side) =>
        side >= step && Math.Abs(side / step - Math.Round(side / step)) < 1e-6;

    private static (double Low, double High) Widen(double low, double high, double least, double unit)
    {
        double margin = Math.Max(0, least - (high - low)) / 2;
        double first = Math.Floor((low - margin) / unit + 1e-9);
        double last = Math.Max(Math.Ceiling((high + margin) / unit - 1e-9), first + 1);
        return (Math.Round(first * unit, 12) + 0.0, Math.Round(last * unit, 12) + 0.0);
    }
}

using System.Text.Json.Serialization;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Grids;

/// <summary>
/// A regular longitude-latitude grid, in degrees. Its values are row-major doubles, row 0 is the southernmost, and NaN is blank.
/// With <paramref name="Pixel"/> the nodes are the centres of the cells; without, their corners.
/// </summary>
internal sealed record GridSpec(
    double West, double East, double South, double North, double LongitudeStep, double LatitudeStep, bool Pixel = false)
{
    /// <summary>The most nodes that a grid may have: 2 GB of doubles, a little more than a global grid at 1 minute.</summary>
    public const int MaxNodes = 250_000_000;

    /// <summary>How far, in steps, a region may be from a whole number of steps; it lets 0.0833333 stand for 1/12.</summary>
    private const double StepSlack = 0.01;

    [JsonIgnore]
    public int Columns => Intervals(East - West, LongitudeStep) + (Pixel ? 0 : 1);

    [JsonIgnore]
    public int Rows => Intervals(North - South, LatitudeStep) + (Pixel ? 0 : 1);

    [JsonIgnore]
    public int Nodes => Columns * Rows;

    [JsonIgnore]
    public Region Region => new(West, East, South, North);

    /// <summary>Checks that the steps divide the region and that the grid is within <see cref="MaxNodes"/>.</summary>
    public static GridSpec Create(Region region, GridStep step, bool pixel)
    {
        double nodes = (region.Width / step.Longitude + 1) * (region.Height / step.Latitude + 1);
        if (nodes > MaxNodes)
        {
            throw new InputException(
                FormattableString.Invariant($"The grid would have {nodes:G3} nodes, and the limit is {MaxNodes:N0}. ")
                + "Give a larger `step` or a smaller `region`.");
        }

        return new GridSpec(
            region.West, region.East, region.South, region.North,
            ExactStep(region.Width, step.Longitude, "width"), ExactStep(region.Height, step.Latitude, "height"), pixel);
    }

    public double Longitude(int column) => Node(West, East, LongitudeStep, column);

    public double Latitude(int row) => Node(South, North, LatitudeStep, row);

    /// <summary>The nodes of some consecutive rows, row after row.</summary>
    public (double[] Longitudes, double[] Latitudes) Degrees(int firstRow, int rows)
    {
        double[] line = [.. Enumerable.Range(0, Columns).Select(Longitude)];
        double[] longitudes = new double[rows * Columns];
        double[] latitudes = new double[rows * Columns];
        for (int row = 0; row < rows; row++)
        {
            line.CopyTo(longitudes, row * Columns);
            latitudes.AsSpan(row * Columns, Columns).Fill(Latitude(firstRow + row));
        }

        return (longitudes, latitudes);
    }

    public double[] Longitudes() => Axis(Columns, Longitude);

    public double[] Latitudes() => Axis(Rows, Latitude);

    private static double[] Axis(int count, Func<int, double> node)
    {
        double[] axis = new double[count];
        for (int i = 0; i < count; i++)
            axis[i] = node(i);
        return axis;
    }

    private static int Intervals(double extent, double step) => (int)Math.Round(extent / step);

    private static double ExactStep(double extent, double step, string side)
    {
        int intervals = Intervals(extent, step);
        if (intervals < 1 || Math.Abs(extent / step - intervals) > StepSlack)
        {
            throw new InputException(FormattableString.Invariant(
                $"The step {step:G10} does not divide the region's {side} of {extent:G10} degrees. Change `step` or `region`."));
        }

        return extent / intervals;
    }

    // One division at the end, so that the nodes of a 0.1 degree grid are the doubles nearest to 0.1, 0.2, 0.3.
    private double Node(double first, double last, double step, int index)
    {
        int intervals = Intervals(last - first, step);
        if (!Pixel && (index == 0 || index == intervals))
            return index == 0 ? first : last;
        double position = Pixel ? index + 0.5 : index;
        return (first * (intervals - position) + last * position) / intervals;
    }
}

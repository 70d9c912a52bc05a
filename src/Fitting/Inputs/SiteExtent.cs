using Starfit.Formats.Grids;

namespace Starfit.Fitting.Inputs;

/// <summary>Finds the narrowest box around sites, however their longitudes are counted and wherever the date line lies.</summary>
internal sealed class SiteExtent
{
    /// <summary>Readers refuse longitudes farther than this from zero.</summary>
    private const int Reach = 720;

    private const int Bins = 2 * Reach + 1;

    // The westernmost and easternmost site in each degree of longitude as given; the widest gap between sites lies between bins.
    private readonly double[] _west = new double[Bins];
    private readonly double[] _east = new double[Bins];
    private double _south = double.PositiveInfinity;
    private double _north = double.NegativeInfinity;

    public SiteExtent()
    {
        for (int bin = 0; bin < Bins; bin++)
        {
            _west[bin] = double.PositiveInfinity;
            _east[bin] = double.NegativeInfinity;
        }
    }

    public void Add(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        foreach (double latitude in latitudes)
        {
            if (latitude < _south)
                _south = latitude;
            if (latitude > _north)
                _north = latitude;
        }

        double[] west = _west;
        double[] east = _east;
        foreach (double longitude in longitudes)
        {
            int bin = (int)(longitude + Reach);
            if (longitude < west[bin])
                west[bin] = longitude;
            if (longitude > east[bin])
                east[bin] = longitude;
        }
    }

    /// <summary>Adds a box as if it were full of sites.</summary>
    public void Add(Region box) => Add(
        [.. Enumerable.Range(0, (int)box.Width + 1).Select(step => box.West + step), box.East], [box.South, box.North]);

    public void Add(SiteExtent other)
    {
        for (int bin = 0; bin < Bins; bin++)
        {
            _west[bin] = Math.Min(_west[bin], other._west[bin]);
            _east[bin] = Math.Max(_east[bin], other._east[bin]);
        }
        _south = Math.Min(_south, other._south);
        _north = Math.Max(_north, other._north);
    }

    /// <summary>
    /// The box, with longitudes past 180 only if the data count so or it crosses the date line. There must be a site.
    /// </summary>
    public Region ToRegion()
    {
        // The bins that hold sites, all moved into the turn from 0 to 360, from west to east.
        List<Arc> arcs = [];
        bool countsPast180 = false;
        for (int degree = 0; degree < 360; degree++)
        {
            var arc = new Arc(double.PositiveInfinity, double.NegativeInfinity);
            for (int bin = degree; bin < Bins; bin += 360)
            {
                int shift = degree + Reach - bin;
                arc = new Arc(Math.Min(arc.West, _west[bin] + shift), Math.Max(arc.East, _east[bin] + shift));
                countsPast180 |= _east[bin] > 180;
            }

            if (arc.West <= arc.East)
                arcs.Add(arc);
        }

        double widestGap = double.NegativeInfinity;
        double west = 0;
        double lastEast = arcs[^1].East - 360;
        foreach (Arc arc in arcs)
        {
            if (arc.West - lastEast > widestGap)
            {
                widestGap = arc.West - lastEast;
                west = arc.West;
            }
            lastEast = arc.East;
        }

        double width = Math.Clamp(360 - widestGap, 0, 360);
        if (west >= 180 && (!countsPast180 || west + width > 360))
            west -= 360;
        return new Region(west, west + width, _south, _north);
    }

    private sealed record Arc(double West, double East);
}

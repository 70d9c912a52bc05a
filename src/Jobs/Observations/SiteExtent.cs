using Starfit.Formats.Grids;

namespace Starfit.Jobs.Observations;

/// <summary>Finds the narrowest box around sites, however their longitudes are counted and wherever the date line lies.</summary>
internal sealed class SiteExtent
{
    private const int Bins = 360;

    // The westernmost and easternmost site in each degree from 0 to 360; the widest gap between sites lies between bins.
    private readonly double[] _west = new double[Bins];
    private readonly double[] _east = new double[Bins];
    private double _south = double.PositiveInfinity;
    private double _north = double.NegativeInfinity;
    private bool _countsPast180;

    public SiteExtent()
    {
        for (int bin = 0; bin < Bins; bin++)
            (_west[bin], _east[bin]) = (double.PositiveInfinity, double.NegativeInfinity);
    }

    public void Add(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        (double[] west, double[] east) = (_west, _east);
        for (int i = 0; i < longitudes.Length; i++)
        {
            double latitude = latitudes[i];
            if (latitude < _south)
                _south = latitude;
            if (latitude > _north)
                _north = latitude;

            _countsPast180 |= longitudes[i] > 180;
            double longitude = longitudes[i] - 360.0 * ((int)(longitudes[i] * (1.0 / 360) + 4) - 4);
            int bin = Math.Clamp((int)longitude, 0, Bins - 1);
            if (longitude < west[bin])
                west[bin] = longitude;
            if (longitude > east[bin])
                east[bin] = longitude;
        }
    }

    public void Add(SiteExtent other)
    {
        for (int bin = 0; bin < Bins; bin++)
            (_west[bin], _east[bin]) = (Math.Min(_west[bin], other._west[bin]), Math.Max(_east[bin], other._east[bin]));
        (_south, _north) = (Math.Min(_south, other._south), Math.Max(_north, other._north));
        _countsPast180 |= other._countsPast180;
    }

    /// <summary>The box, with longitudes past 180 only if the data count so or it crosses the date line. There must be a site.</summary>
    public Region ToRegion()
    {
        int previous = Bins - 1;
        while (double.IsInfinity(_west[previous]))
            previous--;

        (double widestGap, double west) = (double.NegativeInfinity, 0);
        double lastEast = _east[previous] - 360;
        for (int bin = 0; bin < Bins; bin++)
        {
            if (double.IsInfinity(_west[bin]))
                continue;
            if (_west[bin] - lastEast > widestGap)
                (widestGap, west) = (_west[bin] - lastEast, _west[bin]);
            lastEast = _east[bin];
        }

        double width = Math.Clamp(360 - widestGap, 0, 360);
        if (west >= 180 && (!_countsPast180 || west + width > 360))
            west -= 360;
        return new Region(west, west + width, _south, _north);
    }
}

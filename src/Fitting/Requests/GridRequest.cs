using Starfit.Formats.Grids;
using Starfit.Formats.Plots;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>A box of longitudes and latitudes, in degrees. It crosses the date line where east is less than west.</summary>
public sealed record GridRegion(double West, double East, double South, double North);

/// <summary>The layout of a longitude-latitude grid.</summary>
public sealed record GridRequest
{
    /// <summary>The step in degrees; null for 0.25, or less in a small region.</summary>
    public double? Step { get; init; }

    /// <summary>The step in latitude, where it differs from <see cref="Step"/>.</summary>
    public double? LatitudeStep { get; init; }

    /// <summary>Null for the globe, from −180 to 180.</summary>
    public GridRegion? Region { get; init; }

    /// <summary>Put the nodes at the cells' centres, not at their corners.</summary>
    public bool Pixel { get; init; }

    /// <summary>The grid for data within <paramref name="sites"/>. A map's default step is that of its pixels.</summary>
    /// <exception cref="InputException">The settings make no grid.</exception>
    internal GridSpec Resolve(Region sites, bool isForMap = false)
    {
        if (Step is null && LatitudeStep is not null)
            throw new InputException("`latitude_step` needs `step` too. Give both.");
        if (Step is not null && !(Step > 0 && (LatitudeStep ?? Step) > 0))
            throw Setting.Refuse("step", FormattableString.Invariant($"{Step}/{LatitudeStep ?? Step}"), "steps above 0");
        GridStep? step = Step is { } longitude ? new GridStep(longitude, LatitudeStep ?? longitude) : null;
        Region region = Region is var (west, east, south, north)
            ? Formats.Grids.Region.Of(west, east, south, north)
            : DefaultGrid.Around(sites, step);
        return step is null && isForMap
            ? MapPlot.GridFor(region)
            : GridSpec.Create(region, step ?? DefaultGrid.StepFor(region), Pixel);
    }
}

using System.CommandLine;
using Starfit.Formats.Grids;
using Starfit.Formats.Plots;

namespace Starfit.Cli.Options;

/// <summary>GMT's options for laying out a grid.</summary>
internal sealed class GridOptions(string defaultRegion)
{
    private readonly TextOption _step = new(
        "-I", "STEP",
        "The grid's step in degrees, minutes (15m) or seconds (30s), or dx/dy. Default: 0.25, finer for a small region.",
        "--step");

    private readonly TextOption _region = new(
        "-R", "w/e/s/n|g|d", $"The region; g is the globe from 0 to 360, d from -180 to 180. Default: {defaultRegion}.",
        "--region");

    private readonly Option<bool> _pixel = new("--pixel") { Description = "Put the nodes at the cells' centres, not corners." };

    public Option[] All => [_step, _region, _pixel];

    public GridRequest Read(ParseResult parsed) => new(
        parsed.GetValue(_region) is { } region ? Region.Parse(region) : null,
        parsed.GetValue(_step) is { } step ? GridStep.Parse(step) : null,
        parsed.GetValue(_pixel));
}

/// <summary>As much of a grid as the user has fixed.</summary>
internal sealed record GridRequest(Region? Region, GridStep? Step, bool Pixel)
{
    /// <summary>The grid to write to a file of the given kind, for data within <paramref name="sites"/>.</summary>
    public GridSpec Resolve(Region sites, string extension)
    {
        Region region = Region ?? DefaultGrid.Around(sites, Step);
        return Step is null && extension == ".png"
            ? MapPlot.GridFor(region)
            : GridSpec.Create(region, Step ?? DefaultGrid.StepFor(region), Pixel);
    }
}

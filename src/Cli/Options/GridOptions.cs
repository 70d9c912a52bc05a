using System.CommandLine;
using Starfit.Fitting;
using Starfit.Formats.Grids;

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

    public GridRequest Read(ParseResult parsed)
    {
        Region? box = parsed.GetValue(_region) is { } region ? Region.Parse(region) : null;
        GridStep? steps = parsed.GetValue(_step) is { } step ? GridStep.Parse(step) : null;
        return new GridRequest
        {
            Region = box is var (west, east, south, north) ? new GridRegion(west, east, south, north) : null,
            Step = steps?.Longitude,
            LatitudeStep = steps?.Latitude,
            Pixel = parsed.GetValue(_pixel),
        };
    }
}

using System.CommandLine;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;

namespace Starfit.Cli.Options;

/// <summary>What <c>eval</c> and <c>grid</c> give beside a model's values, and where they give nothing.</summary>
internal sealed class FieldOptions
{
    /// <summary>The mean radius of the WGS 84 ellipsoid.</summary>
    private const double EarthRadiusKm = 6371.0088;

    private readonly Option<bool> _gradient =
        new("--gradient") { Description = "Also give the slope to the east and to the north, per radian of arc." };

    private readonly Option<bool> _uncertainty =
        new("--uncertainty") { Description = "Also give the standard error of a penalised fit." };

    private readonly TextOption _mask =
        new("--mask", "KM", "Give NaN farther than this from the data, on a sphere of Earth's size.");

    public Option[] All => [_gradient, _uncertainty, _mask];

    /// <summary>The outputs that a job has beside its values, in the order in which they are written.</summary>
    public static Companion[] Companions(FieldRequest request)
    {
        Companion[] slopes = request.Gradient ? [Companion.East, Companion.North] : [];
        return request.Uncertainty ? [.. slopes, Companion.StandardError] : slopes;
    }

    public FieldRequest Read(ParseResult parsed) => new(
        parsed.GetValue(_gradient),
        parsed.GetValue(_uncertainty),
        _mask.Number(parsed, distance => distance > 0, "a distance in kilometres above 0") / EarthRadiusKm);
}

using System.CommandLine;
using System.Globalization;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Formats.Coefficients;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Options;

/// <summary>Where off the sphere, and when, a model is taken.</summary>
internal sealed class RadiusOptions
{
    private readonly TextOption _radius = new(
        "--radius", "R",
        "Continue the field harmonically to this radius: metres for a gravity model, else a multiple of the sphere's.");

    private readonly Option<bool> _ellipsoid =
        new("--ellipsoid") { Description = "For a gravity model: latitudes are geodetic, on the WGS 84 ellipsoid." };

    public TextOption Epoch { get; } = new("--epoch", "DATE", "For a .gfc file that varies in time: a date, or a decimal year.");

    public Option[] All => [_radius, _ellipsoid, Epoch];

    public double? ReadEpoch(ParseResult parsed) =>
        DateTime.TryParseExact(
            parsed.GetValue(Epoch), "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime date)
            ? GfcReader.DecimalYear(date)
            : Epoch.Number(parsed, year => year is > 0 and < 10_000, "a date such as 2010-06-30, or a year such as 2010.5");

    /// <param name="parsed">The command line.</param>
    /// <param name="body">The model's, if it is a gravity model.</param>
    public SphereView Read(ParseResult parsed, Body? body)
    {
        var view = new SphereView(
            false, _radius.Number(parsed, radius => radius >= 0, "a radius from 0 up"), body, parsed.GetValue(_ellipsoid));
        if (view.OnEllipsoid && body is null)
            throw new InputException(
                "--ellipsoid needs a gravity model, which is a .gfc file with its own radius. Leave it out.");
        parsed.RefuseAny(view.OnEllipsoid ? [_radius] : [], "--ellipsoid");
        if (view.Radius is { } given)
            view.Relative(given);
        return view;
    }
}

using System.Text.Json.Serialization;
using Starfit.Fitting.Models;
using Starfit.Numerics.Common;

namespace Starfit.Fitting;

/// <summary>What to give beside a model's values, and where to take them. What the model cannot do is refused.</summary>
[JsonConverter(typeof(SettingsConverter<EvaluateRequest>))]
public sealed record EvaluateRequest : RunRequest
{
    /// <summary>Also give "east" and "north": the slopes per radian of arc.</summary>
    [Setting("", "Also give the slope to the east and to the north, per radian of arc.")]
    public bool Gradient { get; init; }

    /// <summary>Also give "standard_error".</summary>
    [Setting("", "Also give the standard error of a penalised fit.")]
    public bool Uncertainty { get; init; }

    /// <summary>Give NaN farther than so many kilometres from the data, on a sphere of Earth's size.</summary>
    [Setting(
        "KM", "Give NaN farther than this from the data, on a sphere of Earth's size.",
        Above = 0, Expected = "a distance in kilometres above 0")]
    public double? Mask { get; init; }

    /// <summary>Continue the field to this radius: metres for a gravity model, else a multiple of the sphere's.</summary>
    [Setting(
        "R", "Continue the field harmonically to this radius: metres for a gravity model, else a multiple of the sphere's.",
        Least = 0, Expected = "a radius from 0 up")]
    public double? Radius { get; init; }

    /// <summary>For a gravity model: latitudes are geodetic, on the WGS 84 ellipsoid.</summary>
    [Setting("", "For a gravity model: latitudes are geodetic, on the WGS 84 ellipsoid.")]
    public bool Ellipsoid { get; init; }

    /// <exception cref="InputException">The settings are out of range, or do not go together.</exception>
    internal Evaluation Resolve()
    {
        const double EarthMeanRadiusKm = 6371.0088;
        Settings<EvaluateRequest>.Check(this);
        return Ellipsoid && Radius is not null
            ? throw new InputException("`radius` does not go with `ellipsoid`. Leave it out.")
            : new Evaluation(new FieldRequest(Gradient, Uncertainty, Mask / EarthMeanRadiusKm), Radius, Ellipsoid);
    }
}

using System.Globalization;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Fits;
using Starfit.Numerics.Splines.Tuning;

namespace Starfit.Numerics;

/// <summary>
/// A smooth field on the sphere, fitted to scattered data: a C¹ quintic spline on a mesh that follows their density. Longitudes
/// and latitudes are in degrees. It never changes, so threads may share it.
/// </summary>
public sealed class SphericalSpline
{
    private readonly Spline _spline;

    private SphericalSpline(Spline spline, Penalty penalty, double? heldOutRms, string[] warnings)
    {
        _spline = spline;
        Smoothing = penalty.Smoothing;
        Tension = penalty.Tension;
        HeldOutRms = heldOutRms;
        Warnings = warnings;
    }

    /// <summary>λ, as given or chosen; 0 for an interpolant.</summary>
    public double Smoothing { get; }

    /// <summary>μ, as given or chosen.</summary>
    public double Tension { get; }

    /// <summary>The root-mean-square error at the sites that cross-validation held out, or null if it did not run.</summary>
    public double? HeldOutRms { get; }

    /// <summary>Reasons to doubt the fit, such as a large overshoot, as sentences. Mostly there are none.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Fits a spline to one value at each site.</summary>
    /// <param name="longitudes">The sites' longitudes.</param>
    /// <param name="latitudes">Their latitudes, from −90 to 90.</param>
    /// <param name="values">The values there.</param>
    /// <param name="options">How to fit; null leaves every choice to cross-validation.</param>
    /// <param name="weights">1/σ² for each value, above 0; empty for equal weights.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the data do not determine a spline.</exception>
    /// <exception cref="ArithmeticException">The computation gave no trustworthy result.</exception>
    public static SphericalSpline Fit(
        ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes, ReadOnlySpan<double> values,
        SplineFitOptions? options = null, ReadOnlySpan<double> weights = default)
    {
        options ??= new SplineFitOptions();
        RequireOnSphere(longitudes, latitudes);
        if (longitudes.IsEmpty)
            throw new ArgumentException("There are no sites.", nameof(longitudes));
        Require(values, longitudes.Length, double.IsFinite, "finite", nameof(values));
        if (!weights.IsEmpty)
            Require(weights, values.Length, w => w > 0 && double.IsFinite(w), "finite and above 0", nameof(weights));

        SplineSettings settings = ToSettings(options);
        try
        {
            (Spline spline, SplineTuning? tuning, string[] warnings) = MemoryFit.Run(
                [.. longitudes], [.. latitudes], [.. values], [.. weights], settings,
                options.Threads ?? Environment.ProcessorCount);
            return new SphericalSpline(spline, tuning?.Penalty ?? new(0, settings.Tension ?? 0), tuning?.HeldOutRms,
                Array.ConvertAll(warnings, Spell));
        }
        catch (Exception error) when (error.GetBaseException() is InputException or ComputationException)
        {
            Exception cause = error.GetBaseException();
            throw cause is InputException
                ? new ArgumentException(Spell(cause.Message), cause)
                : new ArithmeticException(Spell(cause.Message), cause);
        }
    }

    /// <summary>The value at one point. Many points go much faster together.</summary>
    /// <exception cref="ArgumentException">The point is not on the sphere.</exception>
    public double Evaluate(double longitude, double latitude) => Evaluate([longitude], [latitude])[0];

    /// <summary>The values at some points, in their order.</summary>
    /// <exception cref="ArgumentException">The lengths differ, or a point is not on the sphere.</exception>
    public double[] Evaluate(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes) =>
        _spline.Evaluate(ToPoints(longitudes, latitudes));

    /// <summary>
    /// The slopes at some points, per radian of arc. At a pole, north is the way in which the given meridian runs.
    /// </summary>
    /// <exception cref="ArgumentException">The lengths differ, or a point is not on the sphere.</exception>
    public (double[] East, double[] North) Gradient(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes) =>
        _spline.Slopes(LocatedPoints.Scattered(_spline.Mesh, ToPoints(longitudes, latitudes)), longitudes, latitudes);

    /// <summary>The mean over the whole sphere, by area.</summary>
    public double Mean() => _spline.Integral() / (4 * Math.PI);

    private static string Spell(string message) => SettingNames.SpellAsProperties(message, typeof(SplineFitOptions));

    private static SplineSettings ToSettings(SplineFitOptions options)
    {
        string? fault = options switch
        {
            { Smoothing: not (null or (>= 0 and <= double.MaxValue)) } => "Smoothing must be a number from 0 up.",
            { Tension: not (null or (>= 0 and <= double.MaxValue)) } => "Tension must be a number from 0 up.",
            { Resolution: not (null or (> 0 and <= 180)) } => "Resolution must be above 0 and up to 180 degrees.",
            { Threads: < 1 } => "Threads must be at least 1.",
            { Interpolate: true, Smoothing: not null } =>
                "Interpolate passes through the data, and Smoothing does not. Set one of them.",
            _ => null,
        };
        return fault is not null ? throw new ArgumentException(fault, nameof(options)) : new SplineSettings
        {
            Interpolate = options.Interpolate,
            Smoothing = options.Smoothing,
            Tension = options.Tension ?? (options is { Smoothing: null, Interpolate: false } ? null : 0),
            Resolution = options.Resolution,
        };
    }

    private static Vec3[] ToPoints(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        RequireOnSphere(longitudes, latitudes);
        return LonLat.ToPoints(longitudes, latitudes);
    }

    private static void RequireOnSphere(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        Require(longitudes, longitudes.Length, double.IsFinite, "finite", nameof(longitudes));
        Require(latitudes, longitudes.Length, latitude => Math.Abs(latitude) <= 90, "from -90 to 90", nameof(latitudes));
    }

    private static void Require(ReadOnlySpan<double> numbers, int count, Func<double, bool> allowed, string rule, string name)
    {
        if (numbers.Length != count)
            throw new ArgumentException($"There are {count} longitudes, but {numbers.Length} {name}.", name);
        for (int i = 0; i < count; i++)
        {
            if (!allowed(numbers[i]))
                throw new ArgumentException(
                    string.Create(CultureInfo.InvariantCulture, $"{name}[{i}] is {numbers[i]}; it must be {rule}."), name);
        }
    }
}

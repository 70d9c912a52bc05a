using System.CommandLine;
using Starfit.Numerics.Common;
using Starfit.Numerics.Splines;

namespace Starfit.Cli.Options;

/// <summary>The options of <c>fit</c> that more than one method reads.</summary>
internal sealed class MethodOptions
{
    private readonly TextOption _method = new(
        "--method", "spline|harmonic|kernel",
        "How to fit. Default: spline on the sphere, kernel on rotations, harmonic on the bisphere. "
            + "--kernel implies kernel, and off the sphere --degree implies harmonic.");

    private readonly TextOption _smoothing = new(
        "--smoothing", "auto|NUMBER", "The weight of the penalty; 0 is plain least squares. Default: auto, by cross-validation.");

    private readonly Option<bool> _interpolate =
        new("--interpolate") { Description = "Pass through the data with minimal energy or norm." };

    private readonly TextOption _tolerance = new(
        "--tolerance", "SHARE",
        "Spline: the allowed distance from the global solve, as a share of the data's range; default 1e-6. "
            + "Harmonic and kernel: the residual at which the iteration stops.");

    private readonly TextOption _detrend = new(
        "--detrend", "mean|none", "Take the mean out first and put it back after. Default: mean.");

    public TextOption Degree { get; } = new(
        "--degree", "D",
        $"Spline: fit in the full space of this degree, 1 to {FullSpace.MaxDegree}, in place of the quintic element. "
            + "Harmonic: the highest degree; N1,N2 on the bisphere.");

    public TextOption ToleranceOption => _tolerance;

    public Option[] All => [_method, _smoothing, _interpolate, Degree, _detrend, _tolerance];

    public string Method(ParseResult parsed, string usual) =>
        parsed.Has(_method) ? _method.Choice(parsed, "spline", "harmonic", "kernel") : usual;

    public bool Interpolate(ParseResult parsed) => parsed.GetValue(_interpolate) && parsed.Has(_smoothing)
        ? throw new InputException("--interpolate passes through the data, and --smoothing does not. Give one of them.")
        : parsed.GetValue(_interpolate);

    public double? Smoothing(ParseResult parsed) =>
        _smoothing.Number(parsed, number => number >= 0, "auto or a number from 0 up");

    public double? Tolerance(ParseResult parsed) =>
        _tolerance.Number(parsed, number => number is > 0 and < 1, "a share above 0 and below 1, such as 1e-6");

    public bool KeepMean(ParseResult parsed) => _detrend.Choice(parsed, "mean", "none") == "none";
}

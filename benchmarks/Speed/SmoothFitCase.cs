using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>A smooth field at a million random sites, onto a global grid: with the choices given, and with none.</summary>
internal sealed class SmoothFitCase : SpeedCase
{
    private const string Table = "smooth.f64";
    private const double Step = 0.25;

    public override string Title => $"10⁶ points to a {Step}° grid";

    public override Race Prepare(Workbench bench)
    {
        Sample.Write(bench.PathOf(Table), Sample.Of(Fields.Smooth, Sites.Random(1_000_000)));

        Func<double> ErrorOf(string grid) =>
            () => Sample.Rms(Sample.Read(bench.PathOf(grid)).Select(node => node.Value - Fields.Smooth(node.Point)));
        Contender Fit(string grid, params string[] options) => new(
            $"`{string.Join(' ', ["starfit", "fit", .. options])}`",
            [bench.Starfit, "fit", Table, .. options, "--grid", grid, "-I", $"{Step}"])
        {
            Error = ErrorOf(grid),
        };

        return new Race(
            Gmt.Surface(Table, "gmt.nc", Step, tension: 0) with { Error = ErrorOf("gmt.nc") },
            (Fit("given.nc", "--resolution", "4", "--smoothing", "1e-9"), new SpeedTarget(3, NoLargerError: true)),
            (Fit("automatic.nc"), new SpeedTarget(1)));
    }
}

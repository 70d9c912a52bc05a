using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>
/// Starfit reads the netCDF files, tunes itself, and writes a model, a 0.25° grid and a map. GMT gets a ready table and the
/// settings that suit it best, and writes a 0.5° grid.
/// </summary>
internal sealed class AltimetryCase : SpeedCase
{
    private const string Table = "ssh.f64";

    public override string Title => "Ten days of altimetry";

    public override string? Missing => Altimetry.Missing;

    public override Race Prepare(Workbench bench)
    {
        Sample.Write(bench.PathOf(Table), [.. Altimetry.Read().Select(row => row.Height)]);
        string[] fit =
        [
            bench.Starfit, "fit", .. Altimetry.Files(), "--value", Altimetry.Value, "--where", Altimetry.Filter,
            "-o", "ssh.sfit", "--grid", "ssh.nc", "--plot", "ssh.png",
        ];
        return new Race(
            Gmt.Surface(Table, "gmt.nc", step: 0.5, tension: 0.9), (new Contender("`starfit fit`", fit), new SpeedTarget(0.5)));
    }
}

using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary><see cref="Fields.Smooth"/> at random sites in a file, and the ways of turning that into a global grid.</summary>
internal sealed class SmoothField
{
    public const double Step = 0.25;

    private readonly Workbench _bench;
    private readonly string _table;

    /// <summary>Writes the file, unless an earlier case did.</summary>
    public SmoothField(Workbench bench, int rows)
    {
        _bench = bench;
        _table = $"smooth-{rows}.f64";
        if (!File.Exists(bench.PathOf(_table)))
            Sample.Write(bench.PathOf(_table), Sample.Each(Fields.Smooth, Sites.Random(rows)));
    }

    public Contender Surface() => Gmt.Surface(_table, "gmt.nc", Step, tension: 0) with { Error = () => ErrorOf("gmt.nc") };

    public Contender Triangulation() => Gmt.Interpolation(_table, "gmt.nc", Step) with { Error = () => ErrorOf("gmt.nc") };

    public Contender Fit(string grid, params string[] options) => new(
        $"`{string.Join(' ', ["fit", .. options])}`",
        [_bench.Starfit, "fit", _table, .. options, "--grid", grid, "-I", $"{Step}"])
    {
        Error = () => ErrorOf(grid),
    };

    private double ErrorOf(string grid) =>
        Sample.Rms(Sample.Read(_bench.PathOf(grid)).Select(node => node.Value - Fields.Smooth(node.Point)));
}

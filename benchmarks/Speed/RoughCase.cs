using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>The <see cref="RoughField"/> at random sites to a global grid, with no options.</summary>
internal sealed class RoughCase(string count, int rows, double noise, double step) : SpeedCase
{
    private const int Probes = 200_000;

    public override string Title => $"{count} rough rows, {(noise > 0 ? $"noise {noise}" : "exact")}, to {step}°";

    public override int MostRepeats => rows > 1_000_000 ? 1 : int.MaxValue;

    public override Race Prepare(Workbench bench)
    {
        Sample.Write(bench.PathOf("rough.f64"), RoughField.At(Sites.Random(rows), noise));
        Sample[] truth = [.. RoughField.At(Sites.Random(Probes), 0)];
        Sample.Write(bench.PathOf("probes.f64"), truth);
        double ErrorOf(params string[] evaluate)
        {
            bench.Run(evaluate);
            return Sample.Rms(Sample.Read(bench.PathOf("found.f64")).Zip(truth, (found, real) => found.Value - real.Value));
        }

        Contender gmt = Gmt.Surface("rough.f64", "gmt.nc", step, tension: 0.25) with
        {
            Error = () => ErrorOf("gmt", "grdtrack", "probes.f64", "-bi3d", "-i0,1", "-fg", "-Ggmt.nc", "-bo3d", "->found.f64"),
        };
        var starfit = new Contender(
            "`fit`", [bench.Starfit, "fit", "rough.f64", "-o", "rough.sfit", "--grid", "rough.nc", "-I", $"{step}"])
        {
            Error = () => ErrorOf(bench.Starfit, "eval", "rough.sfit", "--at", "probes.f64", "-o", "found.f64"),
        };
        SpeedTarget target = noise > 0
            ? new SpeedTarget(0) { MostError = 1.1 * RoughField.Limit(rows, noise) }
            : new SpeedTarget(3) { MostShareOfError = 0.5 };
        return new Race(gmt, (starfit, target with { MostGigabytes = 1 }));
    }
}

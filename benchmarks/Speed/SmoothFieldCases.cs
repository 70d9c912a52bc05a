using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Speed;

/// <summary>A million rows: with the choices given, and with none.</summary>
internal sealed class SmoothFitCase : SpeedCase
{
    public override string Title => "10⁶ rows";

    public override Race Prepare(Workbench bench)
    {
        var field = new SmoothField(bench, 1_000_000);
        return new Race(
            field.Surface(),
            (field.Fit("given.nc", "--resolution", "4", "--smoothing", "1e-9"), new SpeedTarget(3, NoLargerError: true)),
            (field.Fit("automatic.nc"), new SpeedTarget(1)));
    }
}

internal sealed class InterpolationCase : SpeedCase
{
    public override string Title => "10⁶ rows";

    public override Race Prepare(Workbench bench)
    {
        var field = new SmoothField(bench, 1_000_000);
        var target = new SpeedTarget(1.5, NoLargerError: true) { MostGigabytes = 2 };
        return new Race(field.Triangulation(), (field.Fit("through.nc", "--interpolate"), target));
    }
}

/// <summary>A hundred million rows.</summary>
internal sealed class DenseFitCase : SpeedCase
{
    public const int Rows = 100_000_000;

    public static string[] Options { get; } = ["--resolution", "0.5"];

    public override string Title => "10⁸ rows";

    public override Race Prepare(Workbench bench)
    {
        var field = new SmoothField(bench, Rows);
        var target = new SpeedTarget(2, NoLargerError: true) { MostGigabytes = 4 };
        return new Race(field.Surface(), (field.Fit("dense.nc", Options), target));
    }
}

/// <summary>The same fit beside that of a tenth of the rows.</summary>
internal sealed class GrowthCase : SpeedCase
{
    public override string Title => "10⁸ rows";

    public override int MostRepeats => 1;

    public override Race Prepare(Workbench bench)
    {
        Contender Fit(int rows) => new SmoothField(bench, rows).Fit($"{rows}.nc", DenseFitCase.Options);
        return new Race(
            Fit(DenseFitCase.Rows / 10) with { Name = "Starfit on 10⁷ rows" },
            (Fit(DenseFitCase.Rows), new SpeedTarget(1 / 11.0)));
    }
}

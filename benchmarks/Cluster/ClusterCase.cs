using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Speed;
using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Cluster;

/// <summary>A long fit of a stored data set on a newly started cluster, beside the same fit in one process.</summary>
internal sealed class ClusterCase : SpeedCase
{
    public const string Table = "waves.f64";
    public const int Rows = 8_000_000;
    public const string Options = "--method harmonic --degree 1500 --smoothing 1e-6";

    private const double MostSlowdown = 1.3;

    public override string Title => $"`fit {Options}`, {Rows:N0} rows, on a cluster";

    public override string? Missing => PostgresServer.Missing;

    public override int MostRepeats => 1;

    /// <summary>Waves with uniform noise, at random sites.</summary>
    public static void WriteData(Workbench bench, int rows)
    {
        var random = new Random(1);
        Sample.Write(bench.PathOf(Table), Sample.Of(p => Waves(p) + (0.3 * (random.NextDouble() - 0.5)), Sites.Random(rows)));
    }

    public override Race Prepare(Workbench bench)
    {
        WriteData(bench, Rows);
        Sample.Write(bench.PathOf("checked.f64"), Sample.Of(Waves, Sites.Fibonacci(10_000)));
        Contender Fit(string name, string model, params string[] words) =>
            new(name, [bench.Starfit, "fit", .. words, .. Options.Split(' '), "-o", model])
            {
                Error = () => ErrorOf(bench, model),
            };

        var cluster = LocalCluster.Start(bench.Starfit);
        try
        {
            bench.Run(bench.Starfit, "dataset", "add", "waves", Table, "--server", cluster.Server);
        }
        catch
        {
            cluster.Dispose();
            throw;
        }

        Contender remote = Fit("", "remote.sfit", "dataset:waves", "--server", cluster.Server);
        var target = new SpeedTarget(1 / MostSlowdown, NoLargerError: true) { LeastPeerSeconds = 30 };
        return new Race(
            Fit("Starfit in one process", "local.sfit", Table, "--threads", $"{LocalCluster.Workers}"),
            (remote with { ServiceBytes = () => cluster.Peaks().Sum() }, target))
        {
            Services = cluster,
        };
    }

    private static double Waves(Vec3 p) => (Math.Sin(40 * p.X) * Math.Cos(30 * p.Y)) + Math.Sin(50 * p.Z);

    private static double ErrorOf(Workbench bench, string model)
    {
        bench.Run(bench.Starfit, "eval", model, "--at", "checked.f64", "-o", $"{model}.f64");
        return Sample.Rms(Sample.Read(bench.PathOf($"{model}.f64")).Select(row => row.Value - Waves(row.Point)));
    }
}

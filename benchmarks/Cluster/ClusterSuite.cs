using System.Globalization;
using System.Text.Json.Nodes;
using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;
using Starfit.Numerics;
using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Cluster;

/// <summary>What a cluster costs beside a run in one process on as many threads, and who bears that cost.</summary>
internal static class ClusterSuite
{
    private const double Target = 1.3;

    /// <summary>The target is for jobs that take at least this long in one process.</summary>
    private const double LongSeconds = 30;

    private static readonly (int Rows, string Options)[] Cases =
    [
        (1_000_000, ""),
        (3_000_000, "--method harmonic --degree 900 --smoothing 1e-6"),
    ];

    public static Findings Run(Workbench bench, int? onlyCase)
    {
        if (!int.TryParse(Environment.GetEnvironmentVariable("STARFIT_POSTMASTER"), CultureInfo.InvariantCulture, out int server))
            throw new InputException("This suite needs a PostgreSQL server of its own. Run scripts/benchmark-cluster.");

        var findings = new Findings();
        using var cluster = new LocalCluster(bench.Starfit, server);
        cluster.Start();
        List<string[]> times = [], costs = [];
        foreach ((int rows, string options) in Cases.Where((_, index) => index + 1 == (onlyCase ?? index + 1)))
        {
            string[] fit = [bench.Starfit, "fit", "data.f64", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
            string[] submit = [.. fit, "--server", cluster.Server, "--detach"];
            WriteData(bench, rows);
            double local = bench.Run([.. fit, "--threads", $"{LocalCluster.Workers}", "-o", "local.sfit"]).Seconds;

            Usage before = cluster.Measure();
            JsonNode job = cluster.Await(bench.Run(submit).Output.Trim());
            Usage used = cluster.Measure() - before;
            bench.Run(bench.Starfit, "job", "get", $"{job["id"]}", "-o", "remote.sfit", "--server", cluster.Server);
            if (!File.ReadAllBytes(bench.PathOf("local.sfit")).SequenceEqual(File.ReadAllBytes(bench.PathOf("remote.sfit"))))
                throw new ComputationException("The cluster's model differs from the local one.");

            double remote = ((DateTime)job["finished_at"]! - (DateTime)job["started_at"]!).TotalSeconds;
            (string work, int units) = ($"`{$"fit {options}".Trim()}`, {rows:N0} rows", (int)job["units_done"]!);
            string verdict = local < LongSeconds ? "too short to judge" : findings.Judge(remote <= Target * local);
            times.Add([work, $"{units}", $"{local:F1}", $"{remote:F1}", $"{remote / local:F2}×", verdict]);
            costs.Add(
            [
                work, $"{1000 * used.Workers / units:F0}", $"{1000 * used.Coordinator / units:F1}",
                $"{1000 * used.Database / units:F1}", $"{used.BytesWritten / rows:F0}", $"{used.BytesRead / rows:F0}",
                $"{(used.BytesWritten + used.BytesRead) / used.Workers / 1e6:F1}",
            ]);
        }

        findings.Table(["Work", "Units", "In process, s", "Cluster, s", "Ratio", $"Target ≤ {Target}×"], times);
        findings.Table(
            [
                "Work", "Workers, ms a unit", "Coordinator, ms a unit", "PostgreSQL, ms a unit", "Bytes written a row",
                "Bytes read a row", "MB a worker-second",
            ],
            costs);
        return findings;
    }

    /// <summary>Waves with uniform noise, at random sites.</summary>
    private static void WriteData(Workbench bench, int rows)
    {
        var random = new Random(1);
        double Field(Vec3 p) => (Math.Sin(40 * p.X) * Math.Cos(30 * p.Y)) + Math.Sin(50 * p.Z) + (0.3 * random.NextDouble());
        Sample.Write(bench.PathOf("data.f64"), Sample.Of(Field, Sites.Random(rows)));
    }
}

using System.Text.Json.Nodes;
using Starfit.Benchmarks.Running;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Cluster;

/// <summary>What a job costs the workers, the coordinator and the database, once they have compiled its code.</summary>
internal static class ClusterSuite
{
    private static readonly (int Rows, string Options)[] Cases =
    [
        (1_000_000, ""),
        (2_000_000, "--method harmonic --degree 700 --smoothing 1e-6"),
    ];

    public static Findings Run(Workbench bench)
    {
        if (PostgresServer.Missing is { } reason)
            throw new InputException($"{reason}.");

        using var cluster = LocalCluster.Start(bench.Starfit);
        var findings = new Findings();
        findings.Table(
            [
                "Work", "Units", "In process, s", "Cluster, s", "Workers, ms a unit", "Coordinator, ms a unit",
                "PostgreSQL, ms a unit", "Bytes written a row", "Bytes read a row", "MB a worker-second",
            ],
            Cases.Select(work => Measure(bench, cluster, work.Rows, work.Options)));
        return findings;
    }

    private static string[] Measure(Workbench bench, LocalCluster cluster, int rows, string options)
    {
        string[] fit = [bench.Starfit, "fit", ClusterCase.Table, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        JsonNode Submit() => cluster.Await(bench.Run([.. fit, "--server", cluster.Server, "--detach"]).Output.Trim());
        ClusterCase.WriteData(bench, rows);
        double local = bench.Run([.. fit, "--threads", $"{LocalCluster.Workers}", "-o", "local.sfit"]).Seconds;

        Submit();
        Usage before = cluster.Measure();
        JsonNode job = Submit();
        Usage used = cluster.Measure() - before;
        bench.Run(bench.Starfit, "job", "get", $"{job["id"]}", "-o", "remote.sfit", "--server", cluster.Server);
        bench.RequireSameModels("local.sfit", "remote.sfit");

        double remote = ((DateTime)job["finished_at"]! - (DateTime)job["created_at"]!).TotalSeconds;
        int units = (int)job["units_done"]!;
        return
        [
            $"`{$"fit {options}".Trim()}`, {rows:N0} rows", $"{units}", $"{local:F1}", $"{remote:F1}",
            $"{1000 * used.Workers / units:F0}", $"{1000 * used.Coordinator / units:F1}", $"{1000 * used.Database / units:F1}",
            $"{used.BytesWritten / rows:F0}", $"{used.BytesRead / rows:F0}",
            $"{(used.BytesWritten + used.BytesRead) / used.Workers / 1e6:F1}",
        ];
    }
}

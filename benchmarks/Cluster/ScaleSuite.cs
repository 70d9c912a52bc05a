using Starfit.Benchmarks.Running;
using Starfit.Benchmarks.Speed;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Cluster;

/// <summary>A hundred million rows from their file to a grid in 4 GB: in one process, and on a cluster.</summary>
internal static class ScaleSuite
{
    private const long MostBytes = 4_000_000_000, WorkerBytes = 1_700_000_000;

    public static Findings Run(Workbench bench)
    {
        if (PostgresServer.Missing is { } reason)
            throw new InputException($"{reason}.");

        var field = new SmoothField(bench, DenseFitCase.Rows);
        using var cluster = LocalCluster.Start(bench.Starfit, WorkerBytes);
        Contender Fit(string name, params string[] more) =>
            field.Fit($"{name}.nc", [.. DenseFitCase.Options, "-o", $"{name}.sfit", .. more]);
        Contender local = Fit("local");
        Contender remote = Fit("remote", "--server", cluster.Server);

        ProcessRun here = bench.Run(local.Commands[0]);
        Usage before = cluster.Measure();
        ProcessRun there = bench.Run(remote.Commands[0]);
        Usage used = cluster.Measure() - before;
        bench.RequireSameModels("local.sfit", "remote.sfit");

        var findings = new Findings();
        string[] Row(string where, Contender fit, ProcessRun run, params long?[] peaks) =>
        [
            where, $"{run.Seconds:F1}", string.Join(", ", peaks.Select(peak => peak >> 20)), $"{fit.Error!():0.0e0}",
            findings.Judge(peaks.All(peak => peak > 0) && peaks.Sum() < MostBytes),
        ];
        findings.Table(
            ["Where", "Seconds", "Peak MB", "Rms error", "Under 4 GB in all"],
            [
                Row("In process", local, here, here.PeakBytes),
                Row("Client, coordinator and two workers", remote, there, [there.PeakBytes, .. cluster.Peaks()]),
            ]);
        findings.Table(
            ["Upload, s", "Workers, s", "Coordinator, s", "PostgreSQL, s", "MB that workers read", "MB that they write"],
            [[
                $"{cluster.LastUpload().TotalSeconds:F1}", $"{used.Workers:F1}", $"{used.Coordinator:F1}", $"{used.Database:F1}",
                $"{used.BytesRead / 1e6:F0}", $"{used.BytesWritten / 1e6:F0}",
            ]]);
        return findings;
    }
}

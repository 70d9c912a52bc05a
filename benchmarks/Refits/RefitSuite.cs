using System.Text.Json.Nodes;
using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;
using Starfit.Formats.Models;
using Starfit.Numerics.Common;
using Starfit.Numerics.Geometry;

namespace Starfit.Benchmarks.Refits;

/// <summary>
/// Adds 1% to a data set of 10⁷ rows on a running cluster, and times the refit beside a full fit of the same data set there.
/// </summary>
internal sealed class RefitSuite(Workbench bench, string server)
{
    private const int BatchRows = 1_000_000, Batches = 10, NewRows = 100_000;

    private static readonly string[] Settings = ["--mesh", "icosahedron:5", "--smoothing", "1e-4", "--unit-size", "500"];

    private readonly string _name = $"benchmark-{Guid.NewGuid():N}";
    private readonly Random _noise = new(1);
    private double _lowest = double.MaxValue, _highest = double.MinValue;

    public static Findings Run(Workbench bench) => new RefitSuite(
        bench,
        Environment.GetEnvironmentVariable("STARFIT_SERVER")
            ?? throw new InputException("This suite needs a cluster. Start scripts/dev-cluster, and set STARFIT_SERVER.")).Run();

    private Findings Run()
    {
        var findings = new Findings();
        Call(["schedule", "add", _name, "--cron", "0 0 29 2 *"], ["--", "fit", $"dataset:{_name}", .. Settings]);
        try
        {
            for (int batch = 0; batch < Batches; batch++)
                Add(Sites.Random(BatchRows + batch).Take(BatchRows));
            Call(["schedule", "run", _name]);
            findings.Table(
                ["New rows", "Rows read", "Sub-domains solved", "Refit (s)", "Full fit (s)", "Full ÷ refit", "Distance ÷ range",
                    ""],
                [
                    Night("all over the globe", Sites.Random(NewRows), findings),
                    Night("north of 60°", Sites.Random(20 * NewRows).Where(site => site.Z > double.SinPi(1.0 / 3)).Take(NewRows),
                        findings),
                ]);
            return findings;
        }
        finally
        {
            foreach (string kind in new[] { "schedule", "dataset", "model" })
                Call([kind, "remove", _name]);
        }
    }

    private string[] Night(string where, IEnumerable<Vec3> sites, Findings findings)
    {
        Add(sites);
        ProcessRun refit = Call(["schedule", "run", _name, "--json"]);
        ProcessRun fetch = Call(["model", "get", _name, "-o", "refit.sfit"]);
        ProcessRun full = Call(["fit", $"dataset:{_name}", .. Settings, "-o", "full.sfit"]);

        JsonNode report = JsonNode.Parse(refit.Output)!;
        long read = (long)report["rows_read"]!;
        double seconds = refit.Seconds + fetch.Seconds;
        double distance = Values("refit.sfit").Zip(Values("full.sfit"), (a, b) => Math.Abs(a - b)).Max() / (_highest - _lowest);
        return
        [
            $"{NewRows:N0} {where}", $"{read:N0}", $"{report["subdomains_solved"]} of {report["subdomains"]}", $"{seconds:F1}",
            $"{full.Seconds:F1}", $"{full.Seconds / seconds:F1}×", $"{distance:0.0e+0}",
            findings.Judge(read == NewRows && distance <= 1e-6),
        ];
    }

    private double[] Values(string model) => SplineModel.Read(ModelFile.Read(File.ReadAllBytes(bench.PathOf(model)), model))
        .Spline.Evaluate([.. Sites.Fibonacci(200_000)]);

    private void Add(IEnumerable<Vec3> sites)
    {
        Sample[] rows = Sample.Of(site => Fields.Smooth(site) + (0.02 * (_noise.NextDouble() - 0.5)), sites);
        _lowest = Math.Min(_lowest, rows.Min(row => row.Value));
        _highest = Math.Max(_highest, rows.Max(row => row.Value));
        Sample.Write(bench.PathOf("batch.f64"), rows);
        Call(["dataset", "add", _name, "batch.f64"]);
    }

    private ProcessRun Call(string[] words, string[]? command = null) =>
        bench.Run([bench.Starfit, .. words, "--server", server, .. command ?? []]);
}

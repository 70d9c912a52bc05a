using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Accuracy;

/// <summary>Fits real data through the executable with no options, and measures the error where the fit saw none.</summary>
internal static class AccuracySuite
{
    private static readonly AccuracyCase[] Cases =
    [
        new HeldOutPasses(),
        new GeoidOrbit(500_000, secondsApart: 5, noise: 1, target: 0.55),
        new GeoidOrbit(86_400, secondsApart: 30, noise: 0, target: 0.50),
    ];

    public static Findings Run(Workbench bench)
    {
        var findings = new Findings();
        List<(string[] Error, string[] Coverage)> rows = [];
        foreach (AccuracyCase work in Cases)
        {
            if (work.Missing is { } reason)
                findings.Paragraph($"Skipped: {work.Title}. {reason}.");
            else
                rows.Add(Run(bench, work, findings));
        }

        findings.Table(
            ["Case", "Rows fitted", "Points judged", "Rms error (m)", "Target (m)", ""], rows.Select(row => row.Error));
        findings.Table(Coverage.Header, rows.Select(row => row.Coverage));
        return findings;
    }

    private static (string[] Error, string[] Coverage) Run(Workbench bench, AccuracyCase work, Findings findings)
    {
        Console.Error.WriteLine(work.Title);
        (Sample[] seen, Sample[] unseen) = work.Prepare();
        Sample.Write(bench.PathOf("seen.f64"), seen);
        Sample.Write(bench.PathOf("unseen.f64"), unseen);
        bench.Run(bench.Starfit, "fit", "seen.f64", "-o", "model.sfit");
        bench.Run(bench.Starfit, "eval", "model.sfit", "--at", "unseen.f64", "-o", "fitted.f64");

        List<Sample> fitted = Sample.Read(bench.PathOf("fitted.f64"));
        double rms = Sample.Rms(unseen.Select((truth, i) => fitted[i].Value - truth.Value));
        string[] error =
        [
            work.Title, $"{seen.Length:N0}", $"{unseen.Length:N0}", $"{rms:F4}", $"≤ {work.Target:F3}",
            findings.Judge(rms <= work.Target),
        ];
        return (error, Coverage.Measure(bench, work, "model.sfit", "unseen.f64", unseen));
    }
}

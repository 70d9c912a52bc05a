using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Benchmarks.Data;
using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Accuracy;

/// <summary>How often points that a fit never saw lie within two of its standard errors.</summary>
internal static class Coverage
{
    public static string[] Header =>
        ["Case", "`noise` (m)", "Rms standard error (m)", "Covered", "Of the flattest tenth", "Of the steepest tenth"];

    /// <summary>Evaluates a model at the points of a file, which holds <paramref name="unseen"/>.</summary>
    public static string[] Measure(Workbench bench, AccuracyCase work, string model, string points, Sample[] unseen)
    {
        const string Output = "errors.f64";
        string report =
            bench.Run(bench.Starfit, "eval", model, "--at", points, "--gradient", "--uncertainty", "-o", Output, "--json").Output;
        double noise = (double)JsonNode.Parse(report)!["noise"]!;
        Row[] rows = MemoryMarshal.Cast<byte, Row>(File.ReadAllBytes(bench.PathOf(Output))).ToArray();

        bool Covers(Row row, Sample truth) =>
            Math.Abs(row.Fitted.Value - truth.Value) <= 2 * double.Hypot(row.StandardError, work.UnseenAreNoisy ? noise : 0);
        bool[] bySlope = [.. rows.Zip(unseen)
            .OrderBy(pair => double.Hypot(pair.First.East, pair.First.North))
            .Select(pair => Covers(pair.First, pair.Second))];
        int tenth = bySlope.Length / 10;
        return
        [
            work.Title, $"{noise:F4}", $"{Sample.Rms(rows.Select(row => row.StandardError)):F4}",
            Share(bySlope), Share(bySlope[..tenth]), Share(bySlope[^tenth..]),
        ];
    }

    private static string Share(bool[] covered) => $"{100.0 * covered.Count(each => each) / covered.Length:F1}%";

    /// <summary>Laid out as <c>eval</c> writes it.</summary>
    private readonly record struct Row(Sample Fitted, double East, double North, double StandardError);
}

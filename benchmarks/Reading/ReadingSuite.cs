using System.Diagnostics;
using System.Globalization;
using Starfit.Benchmarks.Running;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Rows;
using Starfit.Numerics.Common;

namespace Starfit.Benchmarks.Reading;

/// <summary>How fast one thread turns a file into a job's blocks, and how that grows with the file.</summary>
internal static class ReadingSuite
{
    private const int Rows = 1_000_000;
    private const double TargetRate = 5e6;

    /// <summary>"About ten times."</summary>
    private const double TargetGrowth = 11;

    private const string Python = "/usr/bin/python3";
    private const string PandasScript =
        "import sys, time, pandas; t = time.perf_counter(); pandas.read_csv(sys.argv[1]); print(time.perf_counter() - t)";

    public static Findings Run(Workbench bench, int repeats)
    {
        var findings = new Findings();
        double Best(Func<double> time) => Enumerable.Range(0, repeats).Min(_ => time());
        string[] Row(SampleFile file, int rows, double seconds) =>
        [
            file.Title, $"{rows:N0}", $"{seconds:F3}", $"{rows / seconds / 1e6:F1}",
            file.IsPlainText ? findings.Judge(rows / seconds >= TargetRate) : "",
        ];

        SampleFile csv = SampleFile.All[0];
        string small = csv.Write(bench.PathOf("small"), Rows);
        string large = csv.Write(bench.PathOf("large"), 10 * Rows);

        // The small file is read ten times a turn, since the best of short timings is luckier than the best of long ones.
        (double Large, double Small)[] turns = [.. Enumerable.Range(0, repeats)
            .Select(_ => (Read(large, 10 * Rows), Enumerable.Range(0, 10).Average(_ => Read(small, Rows))))];
        double largeSeconds = turns.Min(turn => turn.Large);
        double smallSeconds = turns.Min(turn => turn.Small);
        List<string[]> table = [Row(csv, 10 * Rows, largeSeconds), Row(csv, Rows, smallSeconds)];
        foreach (SampleFile file in SampleFile.All[1..])
        {
            Console.Error.WriteLine(file.Title);
            string path = file.Write(bench.PathOf("other"), Rows);
            table.Add(Row(file, Rows, Best(() => Read(path, Rows))));
        }

        findings.Table(["File", "Rows", "Seconds", "Million rows a second", $"Target: {TargetRate / 1e6}"], table);
        double growth = largeSeconds / smallSeconds;
        findings.Paragraph(
            $"Ten times the rows take {growth:F1} times as long (target: {TargetGrowth} at most, "
            + $"{findings.Judge(growth <= TargetGrowth)}).");

        double whole = Best(() => bench.Run(bench.Starfit, "info", large).Seconds);
        findings.Paragraph($"`starfit info` takes {whole:F2} s for the {10 * Rows:N0} rows, from start to exit.");

        (string Name, Func<double> Time)[] peers =
        [
            ("`pandas.read_csv`", () =>
                double.Parse(bench.Run(Python, "-c", PandasScript, small).Output, CultureInfo.InvariantCulture)),
            ("`gmt info`", () => bench.Run("gmt", "info", "-h1", small).Seconds),
        ];
        findings.Paragraph($"On the first file of {Rows:N0} rows, " + string.Join(" and ", peers.Select(peer =>
            Try(() => Best(peer.Time)) is { } seconds
                ? $"{peer.Name} takes {seconds / smallSeconds:F1} times as long"
                : $"{peer.Name} is not installed")) + $". Times are the best of {repeats}.");
        return findings;
    }

    private static double Read(string path, int rows)
    {
        long start = Stopwatch.GetTimestamp();
        ObservationSet data = new Ingest(_ => default, new ReadOptions()).ReadObservations([path]).Data;
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return data.RowsRead == rows ? seconds : throw new ComputationException($"{path} gave {data.RowsRead} rows, not {rows}.");
    }

    private static double? Try(Func<double> time)
    {
        try
        {
            return time();
        }
        catch (Exception error) when (error is ComputationException or System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }
}

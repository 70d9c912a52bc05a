using Starfit.Benchmarks.Running;

namespace Starfit.Benchmarks.Dissertation;

/// <summary>Our figures beside those of the dissertation.</summary>
internal static class DissertationSuite
{
    public static Findings Run()
    {
        var findings = new Findings();
        foreach (PublishedTable table in Chapter6.Tables)
        {
            Console.Error.WriteLine($"Table {table.Number}");
            findings.Paragraph($"### Table {table.Number}\n\n{table.Caption}: ours / published.");
            findings.Table(
                table.Header, table.Rows.Select(row => row.Entries.Select(entry => Cell(entry, findings)).Prepend(row.Name)));
        }

        RingStudy.Run(findings);
        return findings;
    }

    private static string Cell(Entry entry, Findings findings)
    {
        double ours = entry.Compute();
        string format = entry.Agreement == Agreement.Exact ? "0e0" : "0.000e0";
        string mark = !entry.Accepts(ours) ? $" {findings.Judge(met: false)}" : entry.Agreement == Agreement.Apart ? " †" : "";
        return $"{ours.ToString(format, null)} / {entry.Published.ToString(format, null)}{mark}";
    }
}

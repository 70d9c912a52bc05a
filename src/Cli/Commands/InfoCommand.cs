using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Starfit.Cli.Options;
using Starfit.Cli.Running;
using Starfit.Formats.Models;
using Starfit.Formats.NetCdf;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Jobs.Observations;
using Starfit.Numerics;

namespace Starfit.Cli.Commands;

internal sealed class InfoCommand : Command
{
    private readonly Argument<string> _file = new("FILE") { Description = "A model or a data file; - is standard input." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the description as one JSON object." };
    private readonly ReadingOptions _reading = new();

    public InfoCommand()
        : base("info", """
            Describe a model, or show how a data file would be read.
            Example: starfit info day1.nc --value ssh --where 'flag==0'
            """)
    {
        Add(_file);
        this.AddAll([.. _reading.ForObservations, _json]);
        SetAction(Run);
    }

    private static bool IsModel(string path)
    {
        // A pipe can be read only once, so it is taken for data.
        FileSystemInfo? file = File.Exists(path) ? File.ResolveLinkTarget(path, true) ?? new FileInfo(path) : null;
        if (file is not FileInfo { Exists: true, Length: > 0 })
            return false;
        using InputStream stream = InputStream.Open(path);
        return ModelFile.IsModel(stream.Start);
    }

    private static JsonObject DescribeModel(string path)
    {
        ModelInput model = ModelInput.Read(path);
        Report.AddIntegral(model.Header, ModelInput.Integral(model.Bytes, path));
        return model.Header;
    }

    private static JsonObject DescribeData(string path, ReadOptions options, Terminal terminal)
    {
        using Table table = RowReader.OpenTable(path, CoordinateSystem.Sphere, options, withValues: true);
        var report = new JsonObject
        {
            ["kind"] = "data",
            ["format"] = table.Format,
            ["columns"] = Report.List(table.Columns.Select(Describe)),
        };

        RowReader reader;
        try
        {
            reader = new RowReader(table, CoordinateSystem.Sphere, options, withValues: true);
        }
        catch (InputException open) when (options.Columns.Count == 0 && options.Filters.Count == 0)
        {
            // The list of columns is what the user needs to make the choice that is still open.
            terminal.Warn(open.Message);
            return report;
        }

        (ObservationSet data, var extent, IReadOnlyList<string> warnings) =
            new Ingest(_ => default, options) { Progress = terminal }.ReadObservations(reader);
        foreach (string warning in warnings)
            terminal.Warn(warning);

        JsonObject roles = [];
        foreach ((string role, Column column) in reader.Roles.System.Roles.Zip(reader.Roles.Coordinates))
            roles[role] = column.Label;
        roles[ColumnNames.Value] = reader.Roles.Value!.Label;
        if ((reader.Roles.Sigma ?? reader.Roles.Weight) is { } weighting)
            roles[reader.Roles.Sigma is null ? ColumnNames.Weight : ColumnNames.Sigma] = weighting.Label;

        (report["roles"], report["value_name"], report["value_units"]) = (roles, data.ValueName, data.Units);
        Report.AddRows(report, data.RowsRead, data.RowsUsed, data.RowsDropped);
        report["region"] = extent.ToString();
        (report["minimum"], report["mean"], report["maximum"]) = (data.Minimum, data.Mean, data.Maximum);
        return report;
    }

    private static string Describe(Column column)
    {
        string name = column.Name == "" ? column.Label : column.Name;
        string shape = column is NetCdfVariable variable ? $"[{string.Join('x', variable.Shape)}]" : "";
        return name + shape + (column.Units is not null ? $" ({column.Units})" : column.Text is not null ? " (text)" : "");
    }

    private static void Print(JsonObject report)
    {
        int width = report.Max(member => member.Key.Length) + 2;
        foreach ((string key, JsonNode? value) in report)
        {
            string[] lines = (key, value) switch
            {
                (_, null) => [],
                ("roles", JsonObject roles) => [string.Join(", ", roles.Select(role => $"{role.Key} = {role.Value}"))],
                ("cross_validation", _) => Report.Curve(report),
                _ => [Report.Describe(value)],
            };
            foreach ((int index, string line) in lines.Where(line => line != "").Index())
                Console.Out.WriteLine(Terminal.Printable((index == 0 ? Report.Words(key) : "").PadRight(width) + line));
        }
    }

    private void Run(ParseResult parsed)
    {
        long start = Stopwatch.GetTimestamp();
        string path = parsed.GetRequiredValue(_file);
        parsed.RefuseUnknownOptions(path);
        ReadOptions options = _reading.Read(parsed);
        var terminal = new Terminal();
        JsonObject report;
        using (terminal)
        {
            bool isModel = IsModel(path);
            foreach (Option idle in _reading.ForObservations.Where(option => isModel && parsed.Has(option)))
                terminal.Warn($"{idle.Name} has no effect on a model.");
            report = isModel ? DescribeModel(path) : DescribeData(path, options, terminal);
        }

        if (!parsed.GetValue(_json))
        {
            Print(report);
            return;
        }

        report["warnings"] = Report.List(terminal.Warnings);
        report["seconds"] = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 3);
        Report.PrintJson(report);
    }
}

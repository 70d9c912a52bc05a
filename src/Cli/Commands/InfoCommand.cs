using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Cli.Running;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Models;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Models;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Commands;

internal sealed class InfoCommand : Command
{
    private readonly Argument<string> _file =
        new("FILE") { Description = "A model, a coefficient file or a data file; - is standard input." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the description as one JSON object." };
    private readonly TextOption _server = new("--server", "URL", "The cluster that has dataset:NAME. Default: STARFIT_SERVER.");
    private readonly ReadingOptions _reading = new();

    public InfoCommand()
        : base("info", """
            Describe a model, or show how a data file would be read.
            Example: starfit info day1.nc --value ssh --where 'flag==0'
            """)
    {
        Add(_file);
        this.AddAll([.. _reading.ForObservations, _server, _json]);
        SetAction(Run);
    }

    /// <summary>A table can look like coefficients, so one whose columns the user names is taken for data.</summary>
    private static bool IsModel(string path, ReadOptions options)
    {
        // A pipe can be read only once, so it is taken for data.
        if (!InputStream.CanReopen(path))
            return false;
        using InputStream stream = InputStream.Open(path);
        return ModelFile.IsModel(stream.Start) || (options.Columns.Count == 0 && CoefficientFile.IsOne(stream));
    }

    /// <summary>Every low degree, and then steps that grow with the degree. The JSON form has them all.</summary>
    private static string[] PowerLines(JsonArray powers)
    {
        List<JsonObject> rows = [];
        for (int degree = 0; degree < powers.Count; degree = Math.Max(degree + 1, Math.Min(degree * 5 / 4, powers.Count - 1)))
            rows.Add(
                new() { ["degree"] = degree, ["power"] = (double)powers[degree]!, ["rms"] = Math.Sqrt((double)powers[degree]!) });
        return Report.Table(["degree", "power", "rms"], rows);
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
                ("columns", JsonArray columns) => DataDescription.Lines(columns),
                ("power", JsonArray powers) => PowerLines(powers),
                (_, JsonArray and [JsonObject, ..]) when key != "cross_validation" => Report.Table(value.AsArray()),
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
        ReadOptions options = _reading.Read(parsed).Resolve();
        using RemoteDatasets? datasets =
            IDatasetSource.NameIn(path) is null ? null : new(ServerList.ReadOrDefault(parsed.GetValue(_server)));
        path = datasets?.Export(IDatasetSource.NameIn(path)!) ?? path;
        var terminal = new Terminal();
        JsonObject report;
        InputException? refusal;
        using (terminal)
        {
            bool isModel = IsModel(path, options);
            foreach (Option idle in _reading.ForObservations.Where(option => isModel && parsed.Has(option)))
                terminal.Warn($"{idle.Name} has no effect on a model.");
            (report, refusal) = isModel ? (FieldModel.Read(path).Describe(), null) : DataDescription.Of(path, options, terminal);
        }

        if (!parsed.GetValue(_json))
        {
            Print(report);
        }
        else
        {
            report["warnings"] = Report.List(terminal.Warnings);
            report["seconds"] = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 3);
            Report.PrintJson(report);
        }

        if (refusal is not null)
            throw refusal;
    }
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Starfit.Cli.Printing;

/// <summary>Prints a command's report on standard output: all of it for programs, or the gist for people.</summary>
internal static class Report
{
    /// <summary>The lines of a summary, each with the keys of the report that it shows where they are present.</summary>
    private static readonly (string Title, string[] Keys)[] Gist =
    [
        ("Mesh", ["vertices", "triangles", "subdomains", "border_jump", "border_slope_jump"]),
        ("How", ["method", "kernel", "degree", "omitted_rms", "radius"]),
        ("Error", ["error_bound", "spot_check_error"]),
        ("Crystal", ["phase", "symmetry", "specimen", "cell", "crystal_frame"]),
        ("Texture", ["texture_index", "halfwidth", "uniform_share"]),
        ("Sites", ["centres", "separation", "mesh_norm", "guarantee_holds", "guaranteed_degree"]),
        ("Solver", ["iterations", "stop_reason", "relative_residual"]),
        ("Fit", ["space", "smoothing", "tension", "residual_rms", "held_out_rms", "outliers"]),
        ("Earlier", ["units_resumed"]),
        ("Field", ["integral", "mean"]),
        ("Grid", ["region", "columns", "rows"]),
        ("Values", ["minimum", "mean_radius", "maximum", "noise", "masked"]),
    ];

    public static JsonArray List(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)JsonValue.Create(text))]);

    public static void PrintJson(JsonObject report)
    {
        SpellMessages(report);
        using Stream output = Console.OpenStandardOutput();
        using (var writer = new Utf8JsonWriter(output, new JsonWriterOptions { Indented = true }))
            report.WriteTo(writer);
        output.Write("\n"u8);
    }

    public static void PrintSummary(JsonObject report)
    {
        var text = new StringBuilder();
        void Line(string title, string content) => text.Append(title.PadRight(8)).AppendLine(Terminal.Printable(content));

        if (report["rows_read"]!.GetValue<long>() > 0)
            Line("Rows", DescribeRows(report));
        foreach ((int index, string trial) in Curve(report).Index())
            Line(index == 0 ? "Trials" : "", trial);
        foreach ((string title, string[] keys) in Gist)
        {
            string[] parts =
                [.. keys.Where(key => report[key] is JsonValue).Select(key => $"{Words(key)} {Describe(report[key])}")];
            if (parts.Length > 0)
                Line(title, string.Join(", ", parts));
        }

        foreach ((string title, string key) in new[] { ("Peaks", "peaks"), ("Figures", "figures") })
        {
            foreach ((int index, string row) in (report[key] is JsonArray { Count: > 0 } rows ? Table(rows) : []).Index())
                Line(index == 0 ? title : "", row);
        }

        Line("Wrote", $"{Describe(report["outputs"])} in {report["seconds"]!.GetValue<double>():F2} s");
        Console.Out.Write(text.ToString());
    }

    /// <summary>The penalties that cross-validation tried, as the lines of a table in order of tension and smoothing.</summary>
    public static string[] Curve(JsonObject report)
    {
        if (report["cross_validation"] is not JsonArray { Count: > 0 } trials)
            return [];

        string[] penalty = trials[0]!["tension"] is null ? ["smoothing"] : ["tension", "smoothing"];
        JsonObject[] sorted =
            [.. trials.OfType<JsonObject>().OrderBy(trial => ((double?)trial["tension"], (double?)trial["smoothing"]))];
        string[] lines = Table([.. penalty, "held_out_rms"], sorted);
        int chosen = Array.FindIndex(sorted, trial => penalty.All(key => JsonNode.DeepEquals(trial[key], report[key])));
        if (chosen >= 0)
            lines[chosen + 1] = lines[chosen + 1].PadRight(lines[0].Length) + "  chosen";
        return lines;
    }

    /// <summary>Objects that have the same members.</summary>
    public static string[] Table(JsonArray rows) =>
        Table([.. rows[0]!.AsObject().Select(member => member.Key)], rows.OfType<JsonObject>());

    /// <summary>Some members of each row, lined up under their names.</summary>
    public static string[] Table(string[] keys, IEnumerable<JsonObject> rows)
    {
        string[][] cells =
        [
            [.. keys.Select(Words)],
            .. rows.Select(row => keys.Select(key => row[key] is { } cell ? Describe(cell) : "").ToArray()),
        ];
        int[] widths = [.. keys.Select((_, column) => cells.Max(row => row[column].Length) + 2)];
        return [.. cells.Select(row => string.Concat(row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd())];
    }

    public static string DescribeRows(JsonObject report)
    {
        string Reasons(string fate) =>
            report[$"rows_{fate}"] is JsonObject { Count: > 0 } rows ? $"; {fate}: {Describe(rows)}" : "";
        return $"{Describe(report["rows_used"])} used of {Describe(report["rows_read"])}{Reasons("dropped")}{Reasons("merged")}";
    }

    public static string Words(string key) => key.Replace('_', ' ');

    /// <summary>A part of a report on one line, with numbers rounded for reading.</summary>
    public static string Describe(JsonNode? node) => node switch
    {
        null => "none",
        JsonArray items => string.Join(", ", items.Select(Describe)),
        JsonObject members => string.Join(", ", members.Select(member => $"{Words(member.Key)} {Describe(member.Value)}")),
        _ when node.AsValue().TryGetValue(out string? text) => text,
        _ when node.AsValue().TryGetValue(out long count) => count.ToString("N0", CultureInfo.InvariantCulture),
        _ when node.AsValue().TryGetValue(out int count) => count.ToString("N0", CultureInfo.InvariantCulture),
        _ when node.AsValue().TryGetValue(out double number) =>
            number.ToString(Math.Abs(number) < 1e3 ? "g5" : "g9", CultureInfo.InvariantCulture),
        _ => node.ToJsonString(),
    };

    /// <summary>Puts options in the place of settings, in the messages that an answer of the API holds.</summary>
    private static void SpellMessages(JsonNode? node, bool isMessage = false)
    {
        if (node is JsonObject members)
        {
            foreach ((string key, JsonNode? value) in members.ToArray())
                SpellMessages(value, key is "warnings" or "message" or "reason");
        }
        else if (node is JsonArray items)
        {
            foreach (JsonNode? item in items.ToArray())
                SpellMessages(item, isMessage);
        }
        else if (isMessage && node?.GetValueKind() == JsonValueKind.String)
        {
            node.ReplaceWith(OptionNames.Spell(node.ToString()));
        }
    }
}

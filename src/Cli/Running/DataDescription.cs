using System.Text.Json.Nodes;
using Starfit.Cli.Printing;
using Starfit.Fitting.Inputs;
using Starfit.Formats.NetCdf;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Formats.Texture;
using Starfit.Numerics.Common;

namespace Starfit.Cli.Running;

/// <summary>How a data file would be read: what <c>info</c> tells of it.</summary>
internal static class DataDescription
{
    /// <summary>Where the rows are refused, the report still has the columns, which help to find the mend.</summary>
    public static (JsonObject Report, InputException? Refusal) Of(string path, ReadOptions options, Terminal terminal)
    {
        Table Open() => RowReader.OpenTable(path, options.Systems(), options, withValues: true);
        ColumnSurvey?[] Survey()
        {
            using Table again = Open();
            return ColumnSurvey.Of(again);
        }

        // The ranges take a pass of their own, so that a column which a fit would not read cannot change what is said of the fit.
        using Table table = Open();
        Task<ColumnSurvey?[]> surveys = InputStream.CanReopen(path) ? Task.Run(Survey) : Task.FromResult<ColumnSurvey?[]>([]);
        var report = new JsonObject { ["kind"] = "data", ["format"] = table.Format, ["columns"] = null };
        InputException? refusal = null;
        try
        {
            // A texture's rows are for odf, unless the user asks how a fit would take them.
            if (table is TextureTable texture && options is { Domain: Domain.Sphere, Columns.Count: 0, Filters.Count: 0 })
                report["phases"] = new JsonArray([.. texture.Phases.Select(Describe)]);
            else
                AddRows(report, table, options, terminal);
        }
        catch (InputException error)
        {
            refusal = error;
        }

        ColumnSurvey?[] found = [];
        try
        {
            found = surveys.GetAwaiter().GetResult();
        }
        catch (InputException error)
        {
            if (refusal is null)
                terminal.Warn($"Not all columns can be read. {error.Message}");
        }

        report["columns"] =
            new JsonArray([.. table.Columns.Select((column, i) => Describe(column, found.ElementAtOrDefault(i)))]);
        return (report, refusal);
    }

    /// <summary>The "columns" of a description, as the lines of a table.</summary>
    public static string[] Lines(JsonArray columns)
    {
        string[] keys = ["name", "shape", "units", "numbers", "missing", "minimum", "maximum", "text"];
        keys = Array.FindAll(keys, key => columns.Any(column => column![key] is not null));
        return Report.Table(keys, columns.OfType<JsonObject>());
    }

    private static void AddRows(JsonObject report, Table table, ReadOptions options, Terminal terminal)
    {
        RowReader reader;
        try
        {
            reader = new RowReader(table, options.Systems(), options, withValues: true);
        }
        catch (InputException open) when (options.Columns.Count == 0 && options.Filters.Count == 0)
        {
            // The list of columns is what the user needs to make the choice that is still open.
            terminal.Warn(open.Message);
            return;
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

        report["roles"] = roles;
        report["value_name"] = data.ValueName;
        report["value_units"] = data.Units;
        data.Counts().AddTo(report);
        report["region"] = extent.ToString();
        report["minimum"] = data.Minimum;
        report["mean"] = data.Mean;
        report["maximum"] = data.Maximum;
    }

    private static JsonObject Describe(Phase phase) => new()
    {
        ["number"] = phase.Number,
        ["name"] = phase.Name,
        ["symmetry"] = phase.Group?.Name,
        ["cell"] = phase.Cell?.ToString(),
    };

    private static JsonObject Describe(Column column, ColumnSurvey? survey) => new()
    {
        ["name"] = column.Name == "" ? column.Label : column.Name,
        ["shape"] = column is NetCdfVariable variable ? string.Join('x', variable.Shape) : null,
        ["units"] = column.Units,
        ["numbers"] = survey?.Numbers,
        ["missing"] = survey?.Missing,
        ["minimum"] = survey?.Numbers > 0 ? survey.Minimum : null,
        ["maximum"] = survey?.Numbers > 0 ? survey.Maximum : null,
        ["text"] = column.Text is null ? null : Excerpt.Of(column.Text),
    };
}

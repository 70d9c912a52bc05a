using System.Globalization;
using System.Text.Json.Nodes;
using Starfit.Cli.Printing;

namespace Starfit.Cli.Service;

/// <summary>Jobs as the API gives them, laid out for people.</summary>
internal static class JobText
{
    public static string Table(JsonObject page)
    {
        string[][] jobs =
        [
            .. page["items"]!.AsArray().Select(job =>
                new[] { $"{job!["id"]}", $"{job["state"]}", Progress(job), Time(job["created_at"]), $"{job["kind"]}" }),
        ];
        return jobs.Length == 0 ? "No jobs." : Columns([["ID", "STATE", "UNITS", "CREATED", "KIND"], .. jobs]);
    }

    public static string Details(JsonObject job)
    {
        string[][] rows =
        [
            ["id", $"{job["id"]}"],
            ["kind", $"{job["kind"]}"],
            ["state", $"{job["state"]}"],
            ["waiting for", $"{job["waiting_for"]}"],
            ["error", OptionNames.Spell($"{job["error"]?["message"]}")],
            ["created", Time(job["created_at"])],
            ["finished", Time(job["finished_at"])],
            ["retry until", Time(job["retry_until"])],
            ["stage", job["stage"] is { } stage && job["report"] is null ? $"{stage["title"]}, {Progress(stage)}" : ""],
            ["units", Progress(job)],
            .. job["units_by_worker"]!.AsObject().Select(worker => new[] { $"  by {worker.Key}", $"{worker.Value}" }),
        ];
        return Columns([.. rows.Where(row => row[1].Length > 0)]);
    }

    private static string Progress(JsonNode part) => $"{part["units_done"]}/{part["units_total"]}";

    private static string Time(JsonNode? time) =>
        time is null ? "" : ((DateTimeOffset)time).ToString("u", CultureInfo.InvariantCulture);

    public static string Columns(string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        return string.Join(Environment.NewLine, rows.Select(Line).Select(Terminal.Printable));

        string Line(string[] row) => string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd();
    }
}

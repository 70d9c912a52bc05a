using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Commands;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Numerics.Common;
using Call = Starfit.Cli.Client.ApiClient.Call;

namespace Starfit.Cli.Service;

/// <summary><c>starfit schedule</c>: fits that a cluster repeats.</summary>
internal sealed class ScheduleCommands() : ClientCommands("schedules", "The schedule, and the model that it publishes.")
{
    private readonly Argument<string[]> _command =
        new("COMMAND") { Description = "After --, a fit of dataset:NAME, with no outputs.", Arity = ArgumentArity.OneOrMore };
    private readonly TextOption _cron =
        new("--cron", "WHEN", "Minute, hour, day, month and weekday, such as '0 2 * * *'.") { Required = true };
    private readonly TextOption _timezone = new("--timezone", "ZONE", "That of --cron, such as Europe/Berlin. Default: UTC.");
    private readonly TextOption _window = new("--window", "DAYS", "Fit only the batches dated within the last so many days.");
    private readonly TextOption _keep = new("--keep", "N", "How many versions of the model to keep. Default: 30.");

    public Command Create()
    {
        const string AddHelp = """
            Repeat a fit, and publish each result as a version of the model NAME.
            Example: starfit schedule add ssh --cron '0 2 * * *' -- fit dataset:ssh --resolution 1
            """;
        Command Named(string verb, string purpose) => new(verb, $"{purpose}\nExample: starfit schedule {verb} ssh") { Name };
        return Family(
            "schedule", "Refit data sets by the clock.",
            Asks(new("add", AddHelp) { Name, _command, _cron, _timezone, _window, _keep }, AddAsync),
            Asks(new("list", "List the schedules.\nExample: starfit schedule list"), ListAsync),
            Asks(Named("show", "Show a schedule and its latest runs."), ShowAsync),
            Named("run", "Refit now, wait, and exit as the job did.").Does(RunAsync),
            Asks(Named("pause", "Stop refitting by the clock."), Change(HttpMethod.Post, "/pause", "is paused")),
            Asks(Named("resume", "Refit by the clock again."), Change(HttpMethod.Post, "/resume", "is resumed")),
            Asks(Named("remove", "Remove a schedule. Its models stay."), Change(HttpMethod.Delete, "", "is removed")));
    }

    private static string Schedules(JsonNode? schedules) => Table(
        schedules, "No schedules.", ["NAME", "CRON", "ZONE", "NEXT RUN", "LAST RUN", "COMMAND"],
        schedule =>
        [
            $"{schedule["name"]}", $"{schedule["cron"]}", $"{schedule["timezone"]}",
            (bool)schedule["paused"]! ? "paused" : Time(schedule["next_run"]), $"{schedule["last_run"]?["state"]}",
            string.Join(' ', schedule["arguments"]!.AsArray().Select(word => $"{word}")),
        ]);

    private static async Task<(JsonObject, string)> ListAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject page = await ListAsync(api, "schedules", cancellation);
        return (page, Schedules(page["items"]));
    }

    private async Task<(JsonObject, string)> AddAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject wanted = FitCommand.ForSchedule(given.GetRequiredValue(_command));
        wanted["name"] = given.GetRequiredValue(Name);
        wanted["cron"] = given.GetRequiredValue(_cron);
        wanted["timezone"] = given.GetValue(_timezone) ?? "UTC";
        wanted["window_days"] = _window.Integer(given, 1, 36_500);
        if (_keep.Integer(given, 1, 100_000) is int keep)
            wanted["keep"] = keep;
        JsonObject answer = await api.JsonAsync(new Call(HttpMethod.Post, "schedules", Body(wanted)), cancellation);
        Warn(answer["warnings"]);
        JsonObject schedule = answer["schedule"]!.AsObject();
        return (schedule, Schedules(new JsonArray(schedule.DeepClone())));
    }

    private async Task<(JsonObject, string)> ShowAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject schedule = await api.GetAsync(Route(given), cancellation);
        schedule["runs"] = (await api.GetAsync($"{Route(given)}/runs", cancellation))["items"]!.DeepClone();
        string runs = Table(
            schedule["runs"], "No runs.", ["ASKED", "BY", "STATE", "VERSION", "ROWS READ", "ROWS USED", "RESIDUAL", "REASON"],
            run =>
            [
                Time(run["created_at"]), $"{run["trigger"]}", $"{run["state"]}", Number(run["version"]), Number(run["rows_read"]),
                Number(run["rows_used"]), Number(run["residual_rms"]), OptionNames.Spell($"{run["reason"]}"),
            ]);
        return (schedule, string.Join(Environment.NewLine, Schedules(new JsonArray(schedule.DeepClone())), "", runs));
    }

    private Func<ParseResult, ApiClient, CancellationToken, Task<(JsonObject, string)>> Change(
        HttpMethod method, string verb, string done) =>
        async (given, api, cancellation) =>
        {
            JsonObject schedule = await api.JsonAsync(new Call(method, Route(given) + verb), cancellation);
            return (schedule, $"The schedule {schedule["name"]} {done}.");
        };

    /// <summary>Prints the job's report, with what the run adds to it. Ctrl+C only stops the waiting.</summary>
    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        using ApiClient api = Connect(given);
        JsonObject run = await api.JsonAsync(new Call(HttpMethod.Post, $"{Route(given)}/runs"), cancellation);
        using (var terminal = new Terminal())
        {
            while (run["finished_at"] is null)
            {
                if (run["job"] is { } running)
                    await JobWatch.WaitAsync(api, (Guid)running, terminal, cancellation);
                run = await api.GetAsync($"{Route(given)}/runs/{run["id"]}?wait=true", cancellation);
            }
        }

        JsonObject? job = run["job"] is { } id ? await api.ShowAsync((Guid)id, TimeSpan.Zero, cancellation) : null;
        bool skipped = (string?)run["state"] == "skipped";
        if (!skipped && (string?)run["state"] != "succeeded")
        {
            if (job is not null)
                JobWatch.RequireSuccess(job);
            throw new InputException($"{run["reason"]}");
        }

        // A run that is skipped stands for the model that is in place.
        JsonObject? model = skipped ? await api.GetAsync(ApiClient.RouteOf("models", $"{run["schedule"]}"), cancellation) : null;
        JsonObject report = (model ?? job)!["report"]!.DeepClone().AsObject();
        if (skipped)
        {
            report["rows_read"] = 0;
            report["rows_sampled"] = 0;
            report["units"] = 0;
            report["subdomains_solved"] = 0;
            report["refit"] = "skipped";
            report["units_by_worker"] = new JsonObject();
            report["warnings"] = new JsonArray();
        }

        report["state"] = run["state"]!.DeepClone();
        report["skipped"] = skipped;
        report["reason"] = run["reason"]?.DeepClone();
        report["job"] = run["job"]?.DeepClone();
        report["model"] = run["schedule"]!.DeepClone();
        report["version"] = (model ?? run)["version"]!.DeepClone();
        report["seconds"] = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 3);
        Warn(report["warnings"]);
        Print(given, report, skipped
            ? $"Skipped: {run["reason"]}"
            : $"Published {report["model"]}@{report["version"]}: {Number(report["rows_used"])} rows used, "
                + $"{Number(report["rows_read"])} read, residual rms {Number(report["residual_rms"])}, "
                + $"in {Number(report["seconds"])} s");
    }
}

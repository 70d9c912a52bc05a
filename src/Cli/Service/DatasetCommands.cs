using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Options;
using Starfit.Cli.Printing;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Formats.Tables;
using Call = Starfit.Cli.Client.ApiClient.Call;

namespace Starfit.Cli.Service;

/// <summary><c>starfit dataset</c>: observations that stay on the cluster.</summary>
internal sealed class DatasetCommands() : ClientCommands("datasets", "The data set.")
{
    /// <summary>The coordinator answers only when it has read the whole file.</summary>
    private static readonly TimeSpan UploadTime = TimeSpan.FromHours(12);

    private readonly Argument<string[]> _files =
        new("FILE") { Description = "Whatever fit reads; - is standard input.", Arity = ArgumentArity.OneOrMore };
    private readonly ReadingOptions _reading = new();
    private readonly TextOption _date =
        new("--date", "DATE", "What a schedule's --window goes by, such as 2022-01-03. Default: now.");
    private readonly TextOption _batch = new("--batch", "ID", "Remove only this batch. 'dataset show' gives the ids.");

    public Command Create()
    {
        var add = new Command("add", """
            Add files to a data set, all or none. Each becomes a batch, unless the data set already holds it.
            Example: starfit dataset add ssh day*.nc --value ssh --where 'nasa_flag==0'
            """) { Name, _files, _date };
        add.AddAll(_reading.ForObservations);
        return Family(
            "dataset", "Keep observations on a cluster. dataset:NAME then serves wherever an input file does.",
            Asks(add, AddAsync),
            Asks(new("list", "List the data sets.\nExample: starfit dataset list"), ListAsync),
            Asks(new("show", "Show a data set's batches.\nExample: starfit dataset show ssh") { Name }, ShowAsync),
            Asks(new("remove", "Remove a data set, or one batch.\nExample: starfit dataset remove ssh") { Name, _batch },
                RemoveAsync));
    }

    private static string Batches(JsonNode? batches) => Table(
        batches, "No batches.", ["BATCH", "ROWS", "DROPPED", "DATE", "FILE"],
        batch =>
        [
            $"{batch["id"]}", Number(batch["rows"]), Number((long)batch["summary"]!["rows_read"]! - (long)batch["rows"]!),
            Time(batch["date"]), $"{batch["file"]}",
        ]);

    private static async Task<(JsonObject, string)> ListAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject page = await ListAsync(api, "datasets", cancellation);
        return (page, Table(
            page["items"], "No data sets.", ["NAME", "DOMAIN", "BATCHES", "ROWS", "LAST ADDED"],
            set => [$"{set["name"]}", $"{set["domain"]}", Number(set["batch_count"]), Number(set["rows"]),
                Time(set["last_added_at"])]));
    }

    /// <summary>A path from which the bytes can be read more than once. What is piped is first copied.</summary>
    private static string Rereadable(string path, TemporaryFolder scratch)
    {
        using InputStream input = InputStream.Open(path);
        if (InputStream.CanReopen(path))
            return path;
        string copy = scratch.NewFile("");
        using FileStream file = File.Create(copy);
        input.CopyTo(file);
        return copy;
    }

    private static RowCounts Counts(JsonNode summary) => new(
        (long)summary["rows_read"]!,
        summary["rows_dropped"]!.AsObject().ToDictionary(each => each.Key, each => (long)each.Value!));

    private async Task<(JsonObject, string)> AddAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        string route = Route(given);
        string[] paths = given.GetRequiredValue(_files);
        _reading.Read(given).Resolve();
        DateTimeOffset? date = ReadDate(given);
        string[] options = _reading.Words(given);
        using var scratch = new TemporaryFolder();
        string[] sources = Array.ConvertAll(paths, path => Rereadable(path, scratch));

        JsonArray uploads = [];
        List<string> warnings = [];
        List<(string Path, JsonNode Batch)> held = [];
        using (var terminal = new Terminal())
        {
            foreach ((int index, string source) in sources.Index())
            {
                terminal.Report(new StageProgress("Adding", index, sources.Length));
                string name = Path.GetFileName(InputStream.NameOf(paths[index])), sha256;
                await using (FileStream file = File.OpenRead(source))
                    sha256 = Convert.ToHexStringLower(await SHA256.HashDataAsync(file, cancellation));
                if ((await api.GetAsync($"{route}/files/{sha256}", cancellation))["batch"] is { } holder)
                {
                    held.Add((name, holder));
                    continue;
                }

                string query = string.Concat(options.Select(option => $"&option={Uri.EscapeDataString(option)}"));
                var call = new Call(HttpMethod.Post, $"uploads?file={Uri.EscapeDataString(name)}{query}",
                    () => new StreamContent(File.OpenRead(source), 1 << 20));
                JsonObject upload = await api.JsonAsync(call with { Time = UploadTime }, cancellation);
                uploads.Add(upload["batch"]!["id"]!.DeepClone());
                warnings.AddRange(upload["warnings"]!.AsArray().Select(warning => $"{warning}"));
            }
        }

        JsonObject report = uploads.Count == 0
            ? new() { ["batches"] = new JsonArray(), ["ignored"] = new JsonArray(), ["warnings"] = new JsonArray() }
            : await api.JsonAsync(new Call(HttpMethod.Post, $"{route}/batches",
                Body(new JsonObject { ["uploads"] = uploads, ["date"] = date })), cancellation);
        foreach ((string name, JsonNode batch) in held)
        {
            report["ignored"]!.AsArray().Add(batch.DeepClone());
            if (!JsonNode.DeepEquals(batch["options"], Report.List(options)))
                warnings.Add($"{name} is held with other options. To read it anew, first remove batch {batch["id"]}.");
        }

        report["warnings"] = Report.List([.. warnings, .. report["warnings"]!.AsArray().Select(warning => $"{warning}")]);
        Warn(report["warnings"]);
        RowCounts.Sum(report["batches"]!.AsArray().Select(batch => Counts(batch!["summary"]!))).AddTo(report);
        report["units"] = 0;
        report["seconds"] = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 3);
        string[] lines =
        [
            .. report["batches"]!.AsArray().Select(
                batch => $"Added {batch!["file"]} as batch {batch["id"]}: {Report.DescribeRows(batch["summary"]!.AsObject())}"),
            .. report["ignored"]!.AsArray().Select(
                batch => $"Ignored a file that the data set already holds: {batch!["file"]}, batch {batch["id"]}"),
        ];
        return (report, string.Join(Environment.NewLine, lines));
    }

    private DateTimeOffset? ReadDate(ParseResult given) =>
        given.GetValue(_date) is not { } text ? null
        : DateTimeOffset.TryParseExact(
            text, ["yyyy-MM-dd", "yyyy-MM-ddTHH:mmK", "yyyy-MM-ddTHH:mm:ssK"], CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset date) ? date
        : throw _date.Refuse(given, "a date such as 2022-01-03 or 2022-01-03T12:00Z");

    private async Task<(JsonObject, string)> ShowAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject set = await api.GetAsync(Route(given), cancellation);
        string covered = set["covered"] is { } share
            ? FormattableString.Invariant($", covering {100 * (double)share:F0}% in cells of 2 degrees")
            : "";
        string gist = $"{set["name"]}: {Number(set["rows"])} rows, domain {set["domain"]}{covered}";
        return (set, gist + Environment.NewLine + Batches(set["batches"]));
    }

    private async Task<(JsonObject, string)> RemoveAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        string? batch = given.GetValue(_batch);
        if (batch is not null && !Guid.TryParse(batch, out _))
            throw _batch.Refuse(given, "an id as 'starfit dataset show' gives it");
        string route = batch is null ? Route(given) : $"{Route(given)}/batches/{Guid.Parse(batch)}";
        JsonObject set = await api.JsonAsync(new Call(HttpMethod.Delete, route), cancellation);
        return (set,
            batch is null ? $"Removed {set["name"]}." : $"Removed the batch. {set["name"]} has {Number(set["rows"])} rows left.");
    }
}

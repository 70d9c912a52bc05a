using System.CommandLine;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Printing;
using Starfit.Formats.Output;

namespace Starfit.Cli.Service;

/// <summary>A family of commands that ask a coordinator about things with names: data sets, schedules or models.</summary>
/// <param name="collection">Their route, such as "datasets".</param>
/// <param name="nameHelp">What the argument NAME is.</param>
internal abstract class ClientCommands(string collection, string nameHelp)
{
    private readonly Option<string> _server = new("--server")
    {
        Description = "The coordinator. Default: STARFIT_SERVER, else http://127.0.0.1:8080. The token is STARFIT_TOKEN.",
        HelpName = "URL",
        Recursive = true,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object.", Recursive = true };

    protected Argument<string> Name { get; } = new("NAME") { Description = nameHelp };

    protected static Func<HttpContent> Body(JsonNode json) => () =>
        new StringContent(json.ToJsonString(), Encoding.UTF8, "application/json");

    protected static string Time(JsonNode? time) =>
        time is null ? "" : ((DateTimeOffset)time).ToString("u", CultureInfo.InvariantCulture);

    protected static string Number(JsonNode? number) => number is null ? "" : Report.Describe(number);

    protected static void Warn(JsonNode? warnings)
    {
        using var terminal = new Terminal();
        foreach (JsonNode? warning in warnings?.AsArray() ?? [])
            terminal.Warn(warning!.ToString());
    }

    /// <summary>Lines up one row for each item under the headings, or says that there are none.</summary>
    protected static string Table(JsonNode? items, string none, string[] headings, Func<JsonNode, string[]> row) =>
        items is JsonArray { Count: > 0 } some ? JobText.Columns([headings, .. some.Select(item => row(item!))]) : none;

    /// <summary>All pages of a list, as one.</summary>
    protected static async Task<JsonObject> ListAsync(ApiClient api, string route, CancellationToken cancellation)
    {
        JsonArray items = [];
        for (string? after = ""; after is not null;)
        {
            JsonObject page = await api.GetAsync($"{route}?limit=500{after}", cancellation);
            foreach (JsonNode? item in page["items"]!.AsArray())
                items.Add(item!.DeepClone());
            after = page["next"] is { } next ? $"&after={Uri.EscapeDataString(next.ToString())}" : null;
        }

        return new JsonObject { ["items"] = items, ["next"] = null };
    }

    protected static void Download(ApiClient api, string route, string path, CancellationToken cancellation)
    {
        using var outputs = new OutputFiles(inputs: []);
        outputs.Reserve("-o", path, ".sfit");
        outputs.Write(path, file => api.DownloadAsync(route, file, cancellation).GetAwaiter().GetResult());
        outputs.Publish();
    }

    protected Command Family(string name, string purpose, params Command[] members)
    {
        var family = new Command(name, $"{purpose}\nExample: starfit {name} list") { _server, _json };
        Array.ForEach(members, family.Add);
        return family;
    }

    /// <summary>A command that prints what <paramref name="ask"/> returns, as JSON or as the text that goes with it.</summary>
    protected Command Asks(
        Command command, Func<ParseResult, ApiClient, CancellationToken, Task<(JsonObject Json, string Text)>> ask) =>
        command.Does(async (given, cancellation) =>
        {
            using ApiClient api = Connect(given);
            (JsonObject json, string text) = await ask(given, api, cancellation);
            Print(given, json, text);
        });

    protected ApiClient Connect(ParseResult given) => ApiClient.For(ServerList.ReadOrDefault(given.GetValue(_server)));

    protected void Print(ParseResult given, JsonObject json, string text)
    {
        if (given.GetValue(_json))
            Report.PrintJson(json);
        else
            Console.WriteLine(string.Join(Environment.NewLine, text.Split(Environment.NewLine).Select(Terminal.Printable)));
    }

    protected string Route(ParseResult given) => ApiClient.RouteOf(collection, given.GetRequiredValue(Name));
}

using System.CommandLine;
using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cli.Options;

namespace Starfit.Cli.Service;

/// <summary><c>starfit model</c>: what schedules have published.</summary>
internal sealed class ModelCommands()
    : ClientCommands("models", "The model. NAME@3 is its third version; without that, the newest.")
{
    private readonly TextOption _output = new("-o", "MODEL.sfit", "The file to write.", "--output") { Required = true };

    public Command Create() => Family(
        "model", "Fetch the models that schedules have published.",
        Asks(new("list", "List the newest version of each model.\nExample: starfit model list"), ListAsync),
        Asks(new("show", "Show what a version was made from, and the others.\nExample: starfit model show ssh@3") { Name },
            ShowAsync),
        Asks(new("get", "Write a model to a file.\nExample: starfit model get ssh -o ssh.sfit") { Name, _output }, GetAsync),
        Asks(new("remove", "Remove all versions of a model.\nExample: starfit model remove ssh") { Name }, RemoveAsync));

    private static string Versions(JsonNode? versions) => Table(
        versions, "No models.", ["NAME", "VERSION", "PUBLISHED", "ROWS", "RESIDUAL", "BYTES"],
        model =>
        [
            $"{model["name"]}", $"{model["version"]}", Time(model["created_at"]), Number(model["rows_used"]),
            Number(model["residual_rms"]), Number(model["bytes"]),
        ]);

    private static async Task<(JsonObject, string)> ListAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject page = await ListAsync(api, "models", cancellation);
        return (page, Versions(page["items"]));
    }

    private async Task<(JsonObject, string)> ShowAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject model = await api.GetAsync(Route(given), cancellation);
        model["versions"] = (await ListAsync(api, $"{Route(given)}/versions", cancellation))["items"]!.DeepClone();
        JsonNode origin = model["provenance"]!;
        string command = string.Join(' ', origin["arguments"]!.AsArray().Select(word => $"{word}"));
        string batches = Table(
            origin["batches"], "", ["BATCH", "ROWS", "DATA SET", "FILE"],
            batch => [$"{batch["id"]}", Number(batch["rows_used"]), $"{batch["dataset"]}", $"{batch["file"]}"]);
        return (model, string.Join(
            Environment.NewLine, $"{model["name"]}@{model["version"]}: Starfit {origin["product"]}, {command}", batches, "",
            Versions(model["versions"])));
    }

    /// <summary>The version is settled first, so that what is printed is what was written.</summary>
    private async Task<(JsonObject, string)> GetAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject model = await api.GetAsync(Route(given), cancellation);
        string version = $"{model["name"]}@{model["version"]}";
        string path = given.GetRequiredValue(_output);
        Download(api, $"{ApiClient.RouteOf("models", version)}/file", path, cancellation);
        return (model, $"Wrote {version} to {path}");
    }

    private async Task<(JsonObject, string)> RemoveAsync(ParseResult given, ApiClient api, CancellationToken cancellation)
    {
        JsonObject model = await api.JsonAsync(new ApiClient.Call(HttpMethod.Delete, Route(given)), cancellation);
        return (model, $"Removed all versions of {model["name"]}.");
    }
}

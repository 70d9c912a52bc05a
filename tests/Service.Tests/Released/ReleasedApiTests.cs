using System.Net.Http.Json;
using System.Text.RegularExpressions;
using Starfit.Cli.Tests.Released;

namespace Starfit.Service.Tests.Released;

/// <summary>The routes, keys, metrics and log events of the release, on which people's clients and monitors depend.</summary>
[Collection(typeof(AfterUpgrade))]
public sealed partial class ReleasedApiTests(UpgradedCluster cluster)
{
    private static readonly Recording Interface = new("Fixtures/interface.txt");
    private static readonly Recording AnswerKeys = new("Fixtures/answer-keys.txt");

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Every_released_route_is_described_with_its_parameters()
    {
        List<string> routes = [];
        foreach ((string path, JsonNode methods) in (await cluster.GetAsync("/openapi/v1.json"))["paths"].AsObject())
        {
            foreach ((string method, JsonNode operation) in methods.AsObject())
            {
                string route = $"{method.ToUpperInvariant()} {PathParameter().Replace(path.TrimEnd('/'), "*")}";
                routes.Add(route);
                JsonArray parameters = operation["parameters"]?.AsArray() ?? [];
                routes.AddRange(parameters.Select(each => $"{route} {each["in"]}:{each["name"]}"));
            }
        }

        Interface.AssertLines("routes", routes);
    }

    [Fact]
    public Task Every_released_page_is_served()
    {
        string[] pages =
        [
            "/", $"/jobs/{UpgradedCluster.IdOf("finished fit")}", "/workers", "/datasets", "/datasets/steady", "/schedules",
            "/schedules/steady", "/models", "/models/steady", "/new", "/signin", "/hangfire",
        ];
        return Assert.AllAsync(pages, async page => Assert.Contains(
            "<html", await cluster.Http.GetStringAsync(page, Cancellation), StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task Commands_and_routes_answer_and_log_with_their_released_keys()
    {
        foreach (string title in AnswerKeys.Titles)
        {
            string asked = title.Replace("{job}", UpgradedCluster.IdOf("finished fit")).Replace(" (again)", "");
            JsonNode answer = asked.Split(' ') is ["GET", string route]
                ? await cluster.GetAsync(route)
                : JsonNode.Parse(await cluster.RunAsync(asked, "--json"));
            AnswerKeys.AssertKeys(title, answer);
        }

        await Wait.UntilAsync(
            () => Task.FromResult(!MissingLogKeys().Any()), () => $"the log's keys {string.Join("; ", MissingLogKeys())}");
    }

    [Fact]
    public async Task Every_released_metric_has_its_type_and_labels()
    {
        await cluster.ReportOfAsync(UpgradedCluster.IdOf("queued spline"));
        await cluster.UntilAsync("workers", workers => workers["items"].AsArray().Count > 0);
        string metrics = await cluster.Http.GetStringAsync("/metrics", Cancellation);

        IEnumerable<string> types = MetricType().Matches(metrics).Select(type => type.Value);
        IEnumerable<string> labels = MetricLabel().Matches(metrics).Select(label => $"{label.Groups[1]}{{{label.Value}}}");
        Interface.AssertLines("metrics", types.Concat(labels));
    }

    [Fact]
    public async Task Uploads_schedules_and_fits_take_the_words_of_the_command_line()
    {
        const string Reading = "file=day1.csv&option=--value=value&option=--where&option=flag%3D%3D0";
        const string Method = "option=--method&option=harmonic&option=--degree=2&option=--smoothing&option=0.5";
        string[] arguments = ["fit", "dataset:posted", "--method", "harmonic", "--degree=2", "--smoothing", "0.5"];
        using var file = new ByteArrayContent(await File.ReadAllBytesAsync(cluster.PathOf("day1.csv"), Cancellation));

        JsonNode upload = await cluster.PostAsync($"uploads?{Reading}", file);
        await cluster.PostAsync("datasets/posted/batches", JsonContent.Create(new { uploads = new[] { upload["batch"]["id"] } }));
        await cluster.PostAsync("schedules", JsonContent.Create(
            new { name = "posted", cron = UpgradedCluster.Seldom, arguments, timezone = "UTC", window_days = 7, keep = 2 }));
        await cluster.RefitAsync("posted");
        JsonNode ofFile = await cluster.PostAsync($"fits?{Reading}&{Method}", file);
        JsonNode ofDataset = await cluster.PostAsync($"fits?option=dataset:posted&{Method}");
        double[][] at = [[10, 20]];
        JsonNode posted = await cluster.PostAsync("models/posted/values", JsonContent.Create(new { at }));

        JsonNode schedule = await cluster.GetAsync("schedules/posted");
        Assert.Equal(arguments, schedule["arguments"].AsArray().GetValues<string>());
        Assert.Equal((7, 2), ((int)schedule["window_days"], (int)schedule["keep"]));
        Assert.Equal((double)(await cluster.GetAsync("models/posted/values?at=10,20"))["values"][0], (double)posted["values"][0]);
        JsonNode[] reports =
        [
            (await cluster.GetAsync("models/posted"))["report"],
            await cluster.ReportOfAsync((string)ofFile["id"]),
            await cluster.ReportOfAsync((string)ofDataset["id"]),
        ];
        Assert.All(reports, report => Assert.Equal(
            ("harmonic", 2, 0.5, 47),
            ((string)report["method"], (int)report["degree"], (double)report["smoothing"], (int)report["rows_used"])));
    }

    private IEnumerable<string> MissingLogKeys() => Interface["log"].Except(cluster.Log
        .Select(line => JsonNode.Parse(line).AsObject())
        .SelectMany(entry => entry.Select(member => $"{entry["event"]} {member.Key}")));

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex PathParameter();

    [GeneratedRegex(@"(?<=^# TYPE )\w+ \w+", RegexOptions.Multiline)]
    private static partial Regex MetricType();

    [GeneratedRegex(@"(?<=^(\w+)\{(?:[^}\n]*,)?)\w+(?==)", RegexOptions.Multiline)]
    private static partial Regex MetricLabel();
}

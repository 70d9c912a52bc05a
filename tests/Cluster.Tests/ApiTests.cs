using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Starfit.Cli.Client;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Numerics.Common;

namespace Starfit.Cluster.Tests;

public sealed class ApiTests(SharedCluster shared)
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(null)]
    [InlineData("a token for test")]
    public async Task Only_the_health_check_answers_without_the_right_token(string? token)
    {
        string job = await CreateAsync();
        string[] routes =
        [
            .. from path in (await SendAsync("GET /openapi/v1.json")).Body["paths"].AsObject()
               from method in path.Value.AsObject()
               where path.Key != "/healthz"
               let filled = Regex.Replace(path.Key.Replace("/api/v1/jobs/{id}", job), "{.*?}", "0")
               select $"{method.Key.ToUpperInvariant()} {filled}",
        ];
        Assert.Superset(new HashSet<string> { "GET /metrics", "GET /openapi/v1.json", $"POST {job}/retry" }, routes.ToHashSet());
        foreach (string route in routes.Concat(["GET /api/v1/nothing", "GET /healthz/more", "GET /api/v1/jobs?token=x"]))
            Assert.Equal((route, HttpStatusCode.Unauthorized), (route, (await SendAsync(route, token: token)).Status));
        Assert.Equal("queued", (string)(await SendAsync($"GET {job}")).Body["state"]);
        Assert.Equal(HttpStatusCode.OK, (await SendAsync("GET /healthz", token: token)).Status);

        using ApiClient api = (await shared.GetAsync()).Api(token);
        Assert.Contains("STARFIT_TOKEN", (await Assert.ThrowsAsync<InputException>(() => api.GetAsync("jobs", Token))).Message);
    }

    [Fact]
    public async Task Workers_are_listed()
    {
        JsonNode page = (await SendAsync("GET /api/v1/workers")).Body;
        Assert.Equal(["worker 0", "worker 1"], page["items"].AsArray().Select(worker => (string)worker["name"]));
        Assert.True(page.AsObject().ContainsKey("next"));
        Assert.InRange((long)page["items"][0]["memory_bytes"], 1 << 20, long.MaxValue);
        Assert.Equal("worker 0", (string)(await SendAsync("GET /api/v1/workers?limit=1")).Body["next"]);
        Assert.Single((await SendAsync("GET /api/v1/workers?after=worker%200")).Body["items"].AsArray());
    }

    [Fact]
    public async Task A_creation_with_the_same_key_gives_the_same_job()
    {
        InProcessCluster cluster = await shared.GetAsync();
        string[] keys = ["same", "same", "same", "other"];
        Answer[] answers = await Task.WhenAll(keys.Select(key => cluster.SendAsync("POST /api/v1/jobs", key: key)));
        Assert.Equal([3, 1], answers.CountBy(answer => (string)answer.Body["id"]).Select(jobs => jobs.Value));
    }

    [Fact]
    public async Task The_description_of_the_api_names_the_fields_that_a_job_really_has()
    {
        JsonNode document = (await SendAsync("GET /openapi/v1.json")).Body;
        JsonNode answer = document["paths"]["/api/v1/jobs/{id}"]["get"]["responses"]["200"]["content"]["application/json"];
        JsonNode schema = document["components"]["schemas"][((string)answer["schema"]["$ref"]).Split('/')[^1]];
        JsonNode job = (await SendAsync($"GET {await CreateAsync()}")).Body;

        Assert.Equal(job.AsObject().Select(field => field.Key), schema["properties"].AsObject().Select(field => field.Key));
    }

    [Fact]
    public async Task Metrics_are_in_the_text_format_and_count_what_was_done()
    {
        InProcessCluster cluster = await shared.GetAsync();
        await cluster.EndOfAsync(await cluster.CreateAsync(new StepsJob(ScriptedUnit.Doing(_ => { }))));
        string metrics = (await SendAsync("GET /metrics")).Text;

        Assert.All(metrics.TrimEnd().Split('\n'), line =>
            Assert.Matches("""^(# (HELP|TYPE) \w+ .+|\w+({\w+="[^"]*"})? [\d.e+-]+)$""", line));
        Assert.Contains("\nstarfit_workers 2\n", metrics);
        Assert.Matches("""starfit_jobs{state="succeeded"} [1-9]""", metrics);
        Assert.Matches("""starfit_attempts_total{outcome="done"} [1-9]""", metrics);
    }

    [Fact]
    public async Task Pages_list_every_job_once()
    {
        string[] created = [await CreateAsync(), await CreateAsync(), await CreateAsync()];
        List<string> listed = [];
        for (string query = "limit=2"; query is not null;)
        {
            JsonNode page = (await SendAsync($"GET /api/v1/jobs?{query}")).Body;
            listed.AddRange(page["items"].AsArray().Select(job => $"/api/v1/jobs/{job["id"]}"));
            query = page["next"] is { } next ? $"limit=2&after={next}" : null;
        }

        Assert.Distinct(listed);
        Assert.Empty(created.Except(listed));
    }

    [Fact]
    public async Task A_start_can_be_repeated_but_not_changed()
    {
        string job = await CreateAsync();
        string spec = InProcessCluster.Codec.Write(new StepsJob(ScriptedUnit.Doing(_ => { })));
        Assert.Equal("inputs", (string)(await SendAsync($"GET {job}")).Body["waiting_for"]);

        Assert.Equal(HttpStatusCode.OK, (await SendAsync($"POST {job}/start", spec)).Status);
        Assert.Equal(HttpStatusCode.OK, (await SendAsync($"POST {job}/start", spec)).Status);
        Assert.Equal(
            HttpStatusCode.Conflict, (await SendAsync($"POST {job}/start", InProcessCluster.Codec.Write(new StepsJob()))).Status);
        Assert.Equal(HttpStatusCode.Conflict, (await SendAsync($"PUT {job}/inputs/0", "late")).Status);
        Assert.Equal("succeeded", (string)(await SendAsync($"GET {job}?wait=60")).Body["state"]);
        Assert.Equal("succeeded", (string)(await SendAsync($"POST {job}/cancel")).Body["state"]);
        Assert.Equal(HttpStatusCode.NotFound, (await SendAsync($"GET {job}/outputs/model")).Status);
    }

    [Theory]
    [InlineData("POST JOB/start", """{"$type":"System.Text.StringBuilder"}""", 400)]
    [InlineData("POST JOB/start", "not json", 400)]
    [InlineData("PUT JOB/inputs/-1", "x", 400)]
    [InlineData("GET JOB?wait=NaN", null, 400)]
    [InlineData("GET JOB/outputs/model", null, 409)]
    [InlineData("GET /api/v1/jobs?limit=0", null, 400)]
    [InlineData("GET /api/v1/jobs?state=bored", null, 400)]
    [InlineData("GET /api/v1/nothing", null, 404)]
    [InlineData("DELETE /api/v1/jobs", null, 405)]
    [InlineData("POST JOB/discard", null, 409)]
    [InlineData("PUT JOB/inputs/..%2Fnotes.txt", "x", 400)]
    [InlineData("GET /api/v1/jobs/seven", null, 400)]
    [InlineData("GET /api/v1/jobs/00000000-0000-0000-0000-000000000001", null, 404)]
    [InlineData("PUT /api/v1/jobs/00000000-0000-0000-0000-000000000001/inputs/0", "x", 404)]
    public async Task A_bad_request_gets_problem_details(string route, string? body, int status)
    {
        Answer answer = await SendAsync(route.Replace("JOB", await CreateAsync()), body);
        Assert.Equal((status, status), ((int)answer.Status, (int)answer.Body["status"]));
        Assert.NotEmpty((string)answer.Body["detail"]);
    }

    private async Task<string> CreateAsync() => await (await shared.GetAsync()).CreateAsync();

    private async Task<Answer> SendAsync(string route, string body = null, string token = InProcessCluster.Token) =>
        await (await shared.GetAsync()).SendAsync(route, body, token);
}

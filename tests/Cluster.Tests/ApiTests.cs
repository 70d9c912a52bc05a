using System.Net;
using System.Text.Json.Nodes;
using Starfit.Cli.Service;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Numerics;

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
            "GET /api/v1/workers", "GET /api/v1/jobs", "POST /api/v1/jobs", $"GET {job}", $"PUT {job}/inputs/0",
            $"POST {job}/start", $"POST {job}/cancel", $"GET {job}/outputs/model", "GET /", "GET /healthz/../api/v1/jobs",
        ];
        foreach (string route in routes)
            Assert.Equal(HttpStatusCode.Unauthorized, (await SendAsync(route, token: token)).Status);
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
    [InlineData("GET /api/v1/jobs/seven", null, 400)]
    [InlineData("GET /api/v1/jobs/00000000-0000-0000-0000-000000000001", null, 404)]
    [InlineData("PUT /api/v1/jobs/00000000-0000-0000-0000-000000000001/inputs/0", "x", 404)]
    public async Task A_bad_request_gets_problem_details(string route, string? body, int status)
    {
        (HttpStatusCode actual, JsonNode problem) = await SendAsync(route.Replace("JOB", await CreateAsync()), body);
        Assert.Equal((status, status), ((int)actual, (int)problem["status"]));
        Assert.NotEmpty((string)problem["detail"]);
    }

    private async Task<string> CreateAsync() => $"/api/v1/jobs/{(await SendAsync("POST /api/v1/jobs")).Body["id"]}";

    private async Task<(HttpStatusCode Status, JsonNode Body)> SendAsync(
        string route, string body = null, string token = InProcessCluster.Token)
    {
        using var http =
            new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = (await shared.GetAsync()).Server };
        using var request = new HttpRequestMessage(HttpMethod.Parse(route.Split(' ')[0]), route.Split(' ')[1]);
        request.Content = body is null ? null : new StringContent(body);
        if (token is not null)
            request.Headers.TryAddWithoutValidation("Authorization", $"Bearer {token}");
        using HttpResponseMessage response = await http.SendAsync(request, Token);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync(Token)));
    }
}

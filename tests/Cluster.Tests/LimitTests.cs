using System.Net;
using Starfit.Cli.Client;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Coordinator.Services;
using Starfit.Engine.Blocks;

namespace Starfit.Cluster.Tests;

public sealed class LimitTests
{
    [Fact]
    public async Task What_is_too_large_is_refused_and_a_job_waits_for_a_worker_with_the_memory()
    {
        var limits = new Limits { SpecBytes = 500, InputBlockBytes = 8, JobInputBytes = 10, StageUnits = 1, UnfinishedJobs = 2 };
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0, limits);
        async Task<int> StatusAsync(string route, string body = null) => (int)(await cluster.SendAsync(route, body)).Status;
        string job = await cluster.CreateAsync();
        string hungry = await cluster.CreateAsync(new HungryJob(1e9));

        Assert.Equal(429, await StatusAsync("POST /api/v1/jobs"));
        Assert.Equal(413, await StatusAsync($"PUT {job}/inputs/0", "123456789"));
        Assert.Equal(204, await StatusAsync($"PUT {job}/inputs/0", "12345678"));
        Assert.Equal(204, await StatusAsync($"PUT {job}/inputs/0", "1234567"));
        Assert.Equal(413, await StatusAsync($"PUT {job}/inputs/1", "1234"));
        Assert.Equal(413, await StatusAsync($"POST {job}/start", new string(' ', 501)));

        _ = cluster.StartWorker();
        await cluster.Log.WaitForAsync("has joined");
        Assert.Equal("memory", (string)(await cluster.SendAsync($"GET {hungry}")).Body["waiting_for"]);
        Assert.Equal(422, await StatusAsync($"POST {job}/start", InProcessCluster.Codec.Write(new HungryJob(1e9))));
        var wide = new IterationJob([BlockId.Input(0), BlockId.Input(0)], Rounds: 1);
        Assert.Equal(200, await StatusAsync($"POST {job}/start", InProcessCluster.Codec.Write(wide)));
        Assert.Contains("1 is the limit", (string)(await cluster.EndOfAsync(job))["error"]["message"]);

        _ = cluster.StartWorker(options => options with { MemoryBytes = 2L << 30 });
        await cluster.EndOfAsync(hungry);
        Assert.Equal(["step 0, worker 1: done"], await cluster.AttemptsAsync(hungry));
    }

    [Fact]
    public async Task Too_many_requests_are_refused_but_a_stranger_cannot_use_up_the_allowance_and_the_client_waits()
    {
        await using InProcessCluster cluster =
            await InProcessCluster.StartAsync(workers: 0, new Limits { RequestsPerSecond = 1 });
        Task ExhaustAsync(string token) => Wait.UntilAsync(
            async () => (await cluster.SendAsync("GET /api/v1/workers", token: token)).Status == HttpStatusCode.TooManyRequests,
            () => "a refusal");

        await ExhaustAsync("wrong");
        Assert.Equal(HttpStatusCode.OK, (await cluster.SendAsync("GET /api/v1/workers")).Status);

        using ApiClient api = cluster.Api();
        await Wait.UntilAsync(
            async () => (await api.GetAsync("workers", TestContext.Current.CancellationToken)).ContainsKey("items")
                && cluster.Notices.ToString().Contains("requests a second"),
            () => "a request that had to wait");
    }
}

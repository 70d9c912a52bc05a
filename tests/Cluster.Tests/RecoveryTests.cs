using Starfit.Cli.Client;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Engine.Planning;
using Starfit.Numerics.Common;
using Starfit.Worker.Cluster;

namespace Starfit.Cluster.Tests;

public sealed class RecoveryTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_job_outlasts_its_coordinator_and_its_connections_and_repeats_no_finished_unit()
    {
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 1);
        int firstRuns = 0;
        var restart = new Pause();
        var outage = new Pause();
        var steps = new StepsJob(ScriptedUnit.Doing(_ => firstRuns++), restart.Unit, outage.Unit, ScriptedUnit.Doing(_ => { }));
        await using RemoteJobSession session = cluster.Session();
        Task<JobResult> job = session.RunAsync(steps, null, Token);

        await restart.DuringAsync(cluster.RestartCoordinatorAsync);
        await outage.DuringAsync(cluster.Database.DisconnectAllAsync);

        Assert.Equal(4, (int)(await job.WaitAsync(Wait.Limit, Token)).Report["units"]);
        Assert.Equal(1, firstRuns);
    }

    [Fact]
    public async Task A_client_that_loses_the_answer_to_its_creation_of_a_job_goes_on_with_that_job()
    {
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0);
        using var link = new LossyLink(cluster.Server, losesFirst: "201 Created");
        using var api = new ApiClient([link.Address], InProcessCluster.Token) { Notices = cluster.Notices };

        Guid job = await api.CreateAsync(Token);

        Assert.True(link.HasLost);
        Assert.Equal(job, (Guid)Assert.Single((await cluster.SendAsync("GET /api/v1/jobs")).Body["items"].AsArray())["id"]);
    }

    [Fact]
    public async Task A_job_that_is_not_started_within_a_day_is_cancelled_and_its_inputs_are_freed()
    {
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0);
        string job = await cluster.CreateAsync();
        var id = Guid.Parse(job.Split('/')[^1]);
        await cluster.SendAsync($"PUT {job}/inputs/0", "rows");
        Assert.Equal(1, await cluster.Database.BlocksOfAsync(id));
        await cluster.Database.ScalarAsync<object>("UPDATE starfit.jobs SET created_at = now() - interval '25 hours'");

        await cluster.RestartCoordinatorAsync();

        Assert.Equal("cancelled", (string)(await cluster.EndOfAsync(job))["state"]);
        Assert.Equal(0, await cluster.Database.BlocksOfAsync(id));
    }

    [Fact]
    public async Task A_job_waits_for_a_worker_of_its_own_database_and_protocol_and_the_client_says_so()
    {
        await using TestDatabase other = await TestDatabase.CreateAsync();
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0);
        await using RemoteJobSession session = cluster.Session();
        Task<JobResult> job = session.RunAsync(new StepsJob(ScriptedUnit.Doing(_ => { })), null, Token);

        InputException refusal = await Assert.ThrowsAsync<InputException>(
            () => cluster.StartWorker(options => options with { Database = other.Connection }).WaitAsync(Wait.Limit, Token));
        Assert.Contains("another database", refusal.Message);
        refusal = await Assert.ThrowsAsync<InputException>(
            () => cluster.StartWorker(options => options with { Version = "0.1.0 (protocol 1)" }).WaitAsync(Wait.Limit, Token));
        Assert.Contains($"runs starfit {ClusterNode.Version}, and this node 0.1.0 (protocol 1)", refusal.Message);
        await cluster.Notices.WaitForAsync("the cluster has no worker");
        Assert.False(job.IsCompleted);

        _ = cluster.StartWorker();
        Assert.Equal(1, (int)(await job.WaitAsync(Wait.Limit, Token)).Report["units"]);
    }

    [Fact]
    public async Task A_draining_worker_commits_its_running_unit_and_leaves_the_rest_to_one_that_joins()
    {
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 1);
        var pause = new Pause();
        string job = await cluster.CreateAsync(new StepsJob(pause.Unit, ScriptedUnit.Doing(_ => { })));
        Task stopped = null;

        await pause.DuringAsync(async () =>
        {
            stopped = cluster.StopWorkerAsync(0);
            await Wait.UntilAsync(
                async () =>
                    (bool)(await cluster.SendAsync("GET /api/v1/workers")).Body["items"][0]["draining"], () => "the drain");
            Assert.False(stopped.IsCompleted);
        });
        await stopped.WaitAsync(Wait.Limit, Token);
        _ = cluster.StartWorker();

        Assert.Equal("succeeded", (string)(await cluster.EndOfAsync(job))["state"]);
        Assert.Equal(["step 0, worker 0: done", "step 1, worker 1: done"], await cluster.AttemptsAsync(job));
    }
}

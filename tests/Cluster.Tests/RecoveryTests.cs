using Starfit.Cli.Service;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Jobs.Planning;
using Starfit.Numerics;

namespace Starfit.Cluster.Tests;

public sealed class RecoveryTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_job_outlasts_its_coordinator_and_its_connections_and_repeats_no_finished_unit()
    {
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 1);
        int firstRuns = 0;
        var (restart, outage) = (new Pause(), new Pause());
        var steps = new StepsJob(ScriptedUnit.Doing(_ => firstRuns++), restart.Unit, outage.Unit, ScriptedUnit.Doing(_ => { }));
        await using RemoteJobSession session = cluster.Session();
        Task<JobResult> job = session.RunAsync(steps, null, Token);

        await restart.DuringAsync(cluster.RestartCoordinatorAsync);
        await outage.DuringAsync(cluster.Database.DisconnectAllAsync);

        Assert.Equal(4, (int)(await job.WaitAsync(Wait.Limit, Token)).Report["units"]);
        Assert.Equal(1, firstRuns);
    }

    [Fact]
    public async Task A_job_waits_for_a_worker_that_shares_the_database_and_the_client_says_so()
    {
        await using TestDatabase other = await TestDatabase.CreateAsync();
        await using InProcessCluster cluster = await InProcessCluster.StartAsync(workers: 0);
        await using RemoteJobSession session = cluster.Session();
        Task<JobResult> job = session.RunAsync(new StepsJob(ScriptedUnit.Doing(_ => { })), null, Token);

        InputException refusal = await Assert.ThrowsAsync<InputException>(
            () => cluster.StartWorker(other).WaitAsync(Wait.Limit, Token));
        Assert.Contains("another database", refusal.Message);
        await cluster.Notices.WaitForAsync("the cluster has no worker");
        Assert.False(job.IsCompleted);

        _ = cluster.StartWorker(cluster.Database);
        Assert.Equal(1, (int)(await job.WaitAsync(Wait.Limit, Token)).Report["units"]);
    }

    /// <summary>A unit that stays in mid-run while the test does something.</summary>
    private sealed class Pause
    {
        private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly TaskCompletionSource _over = new();

        public WorkUnit Unit => ScriptedUnit.Doing(context =>
        {
            _reached.TrySetResult();
            _over.Task.Wait(context.Cancellation);
        });

        public async Task DuringAsync(Func<Task> action)
        {
            await _reached.Task.WaitAsync(Wait.Limit, Token);
            await action();
            _over.SetResult();
        }
    }
}

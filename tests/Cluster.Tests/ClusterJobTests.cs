using System.Text.Json.Nodes;
using Starfit.Cli.Client;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Coordinator.Supervision;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Engine.Running;
using Starfit.Numerics.Common;

namespace Starfit.Cluster.Tests;

public sealed class ClusterJobTests(SharedCluster shared)
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_job_gives_the_bits_of_a_local_run_and_both_workers_take_part()
    {
        InProcessCluster cluster = await shared.GetAsync();
        (JobResult local, byte[] localModel) = await IterateAsync(new LocalJobSession(2, 1 << 20));
        (JobResult remote, byte[] remoteModel) = await IterateAsync(cluster.Session());

        Assert.Equal(localModel, remoteModel);
        Assert.Equal((double)local.Report["factor"], (double)remote.Report["factor"]);
        Assert.Equal((int)local.Report["units"], (int)remote.Report["units"]);
        JsonObject byWorker = remote.Report["units_by_worker"].AsObject();
        Assert.Equal(["worker 0", "worker 1"], byWorker.Select(worker => worker.Key));
        Assert.Equal((int)local.Report["units"], byWorker.Sum(worker => (int)worker.Value));
    }

    [Fact]
    public async Task Released_blocks_go_while_the_next_stage_runs()
    {
        InProcessCluster cluster = await shared.GetAsync();
        var last = new Pause();
        await using RemoteJobSession session = cluster.Session();
        var job = Guid.Parse(await session.SubmitAsync(new ReleasingJob(last.Unit), Token));

        await last.DuringAsync(
            () => Wait.UntilAsync(async () => await cluster.Database.BlocksOfAsync(job) == 1, () => "one block to be left"));

        Assert.Equal("succeeded", (string)(await cluster.EndOfAsync($"/api/v1/jobs/{job}"))["state"]);
    }

    [Fact]
    public async Task Errors_of_units_and_plans_come_back_as_they_were_thrown_without_a_retry()
    {
        int runs = 0;
        var stalling = ScriptedUnit.Doing(_ => throw new ComputationException($"Stalled in run {++runs}."));
        var refusing = ScriptedUnit.Doing(_ => throw new InputException("λ is 'negative'."));

        Assert.Equal("Stalled in run 1.", (await Assert.ThrowsAsync<ComputationException>(() => RunAsync(stalling))).Message);
        Assert.Equal("λ is 'negative'.", (await Assert.ThrowsAsync<InputException>(() => RunAsync(refusing))).Message);
        Assert.Equal("The plan has no steps.", (await Assert.ThrowsAsync<InputException>(() => RunAsync())).Message);
    }

    [Fact]
    public async Task An_unexpected_error_is_retried_and_then_named()
    {
        int runs = 0;
        var broken = ScriptedUnit.Doing(_ => throw new InvalidOperationException($"run {++runs}"));

        ComputationException error = await Assert.ThrowsAsync<ComputationException>(() => RunAsync(broken));
        Assert.EndsWith($"InvalidOperationException: run {Dispatcher.Tries}", error.Message);
    }

    [Fact]
    public async Task A_block_that_was_never_uploaded_is_bad_input()
    {
        InputException error = await Assert.ThrowsAsync<InputException>(() => RunAsync(new ScaleUnit(BlockId.Input(0), 1)));
        Assert.Contains("input/0/0", error.Message);
    }

    [Fact]
    public async Task An_interrupted_wait_cancels_the_job_and_stops_its_running_unit()
    {
        InProcessCluster cluster = await shared.GetAsync();
        using var interrupt = new CancellationTokenSource();
        var stopped = new TaskCompletionSource<bool>();
        var endless = ScriptedUnit.Doing(context =>
        {
            interrupt.Cancel();
            stopped.SetResult(context.Cancellation.WaitHandle.WaitOne(Wait.Limit));
        });

        await using (RemoteJobSession session = cluster.Session())
            await Assert.ThrowsAnyAsync<OperationCanceledException>(
                () => session.RunAsync(new StepsJob(endless), null, interrupt.Token));

        Assert.True(await stopped.Task);
    }

    [Fact]
    public async Task A_detached_job_runs_on_and_keeps_only_its_outputs()
    {
        InProcessCluster cluster = await shared.GetAsync();
        Guid id;
        await using (RemoteJobSession session = cluster.Session())
            id = Guid.Parse(await session.SubmitAsync(Iteration(session, rounds: 3), Token));

        using ApiClient api = cluster.Api();
        JsonObject job = await JobWatch.WaitAsync(api, id, null, Token);
        using var model = new MemoryStream();
        await api.DownloadAsync(id, "model", null, model, Token);

        Assert.Equal(("succeeded", 39, 39), ((string)job["state"], (int)job["units_done"], (int)job["units_total"]));
        Assert.Equal((await IterateAsync(new LocalJobSession(1, 1 << 20), rounds: 3)).Model, model.ToArray());
        Assert.Equal(3, await cluster.Database.BlocksOfAsync(id));
    }

    private static IterationJob Iteration(IJobSession session, int rounds)
    {
        var random = new Random(1);
        double[] Numbers() => [.. Enumerable.Range(0, 1000).Select(_ => random.NextDouble())];
        return new IterationJob(
            [.. Enumerable.Range(0, 12).Select(_ => session.AddInput(new BlockWriter().Add(Numbers()).ToBlock()))], rounds);
    }

    private static async Task<(JobResult Result, byte[] Model)> IterateAsync(IJobSession session, int rounds = 10)
    {
        await using (session)
        {
            JobResult result = await session.RunAsync(Iteration(session, rounds), null, Token).WaitAsync(Wait.Limit, Token);
            return (result, [.. result.Outputs["model"].SelectMany(session.Read)]);
        }
    }

    private async Task RunAsync(params WorkUnit[] steps)
    {
        await using RemoteJobSession session = (await shared.GetAsync()).Session();
        await session.RunAsync(new StepsJob(steps), null, Token).WaitAsync(Wait.Limit, Token);
    }
}

using System.Diagnostics;
using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests.Faults;

public sealed class WorkerFaultTests
{
    /// <summary>Long enough for Akka to put the node out of the cluster, too.</summary>
    private static readonly TimeSpan Freeze = TimeSpan.FromSeconds(14);

    [Fact]
    public async Task A_job_outlasts_a_killed_worker_and_one_that_is_frozen_and_thawed()
    {
        await using ProcessCluster cluster = await ProcessCluster.StartAsync(workers: 2);
        var fit = new DisturbedFit(cluster);
        StarfitProcess killed = cluster.Workers[0];
        StarfitProcess frozen = cluster.Workers[1];

        await fit.BeginAsync(killed);
        killed.Signal("KILL");
        await fit.RequireUnfinishedAsync();
        await fit.VerifyAsync();

        await fit.BeginAsync(frozen);
        frozen.Signal("STOP");
        var standstill = Stopwatch.StartNew();
        await Task.Delay(Freeze, TestContext.Current.CancellationToken);
        await cluster.Coordinator.Errors.WaitForAsync($"-{frozen.Id} is lost");
        await fit.RequireUnfinishedAsync();
        frozen.Signal("CONT");
        await fit.VerifyAsync(standstill.Elapsed);
    }
}

using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests.Faults;

public sealed class CoordinatorFaultTests
{
    [Fact]
    public async Task A_job_outlasts_a_killed_coordinator_that_is_restarted_or_has_a_standby()
    {
        await using ProcessCluster cluster = await ProcessCluster.StartAsync(workers: 1);
        var fit = new DisturbedFit(cluster);

        await fit.BeginAsync(cluster.Workers[0]);
        cluster.Coordinator.Signal("KILL");
        await fit.RequireUnfinishedAsync();
        await cluster.StartCoordinatorAsync();
        await fit.VerifyAsync();

        StarfitProcess standby = cluster.Start(
            "coordinator", "--db", cluster.Database.Connection, "--listen", "http://127.0.0.1:0", "--cluster", "127.0.0.1:0");
        cluster.Server += "," + (await standby.Errors.WaitForAsync(@"stands by at (\S+)")).Groups[1].Value;
        await fit.BeginAsync(cluster.Workers[0]);
        cluster.Coordinator.Signal("KILL");
        await fit.RequireUnfinishedAsync();
        await fit.VerifyAsync();
        await standby.Errors.WaitForAsync("has succeeded");
    }
}

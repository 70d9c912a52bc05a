using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests.Faults;

public sealed class DatabaseFaultTests
{
    [Fact]
    public async Task A_job_outlasts_a_restart_of_the_database_and_a_crash()
    {
        TestDatabase.SkipWithoutServer();
        await using var server = new PrivateServer();
        await using ProcessCluster cluster = await ProcessCluster.StartAsync(workers: 1, await server.StartAsync());
        var fit = new DisturbedFit(cluster);

        foreach (string mode in new[] { "fast", "immediate" })
        {
            await fit.BeginAsync(cluster.Workers[0]);
            await server.RestartAsync(mode);
            await fit.VerifyAsync();
            Assert.True(await cluster.Database.ScalarAsync<bool>(
                "SELECT pg_postmaster_start_time() BETWEEN max(started_at) AND max(finished_at) FROM starfit.jobs"));
        }
    }
}

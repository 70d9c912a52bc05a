using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests.Faults;

public sealed class MemoryTests
{
    [Fact]
    public async Task A_worker_keeps_to_its_budget_and_a_job_too_large_for_it_is_refused_or_retried_on_a_larger_one()
    {
        await using ProcessCluster cluster = await ProcessCluster.StartAsync(workers: 0);
        StarfitProcess small = await cluster.AddWorkerAsync("--memory", "256M");
        string[] fit = ["fit", "data.csv", "--smoothing", "1e-4", "--global"];

        string refusal = await cluster.StartRemote([.. fit, "--mesh", "icosahedron:7", "--detach"]).ExitAsync(2);
        Assert.Matches(@"needs a worker with about [\d.]+[MG] of memory, and the largest has 256M", refusal);

        // The size of a mesh from a file is not known in advance, so this one is accepted.
        string[] unforeseen = [.. fit, "--mesh", "data.csv", "--degree", "4"];
        string id = await cluster.StartRemote([.. unforeseen, "--detach"]).ExitAsync(0);
        Assert.Contains("needs more than the 256M of worker", await cluster.StartRemote("job", "wait", id).ExitAsync(1));
        await cluster.StartRemote([.. ProcessCluster.Fit, "-o", "small.sfit"]).ExitAsync(0);
        Assert.InRange(small.PeakBytes, 0, 256 << 20);

        small.Signal("TERM");
        await Task.WhenAll(small.ExitAsync(0), cluster.AddWorkerAsync("--memory", "1G"));
        await cluster.StartRemote("job", "retry", id).ExitAsync(0);
        await cluster.StartRemote("job", "wait", id).ExitAsync(0);
        Assert.Equal(1, await cluster.Database.ScalarAsync<long>(
            "SELECT count(*) FROM starfit.attempts WHERE job = $1 AND stage = 'mesh'", Guid.Parse(id)));
    }
}

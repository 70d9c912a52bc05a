namespace Starfit.Cluster.Tests.Rigs;

/// <summary>
/// A fit on a cluster of processes that a test disturbs in mid-run, and the checks that it must pass all the same.
/// </summary>
internal sealed class DisturbedFit(ProcessCluster cluster)
{
    private const string LatestJob = "(SELECT id FROM starfit.jobs ORDER BY id DESC LIMIT 1)";

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);
    private static readonly Lock Gate = new();
    private static Task<byte[]> _undisturbed;

    private StarfitProcess _client;

    /// <summary>Starts the job, and returns once the worker has finished some of its units and has another in hand.</summary>
    public async Task BeginAsync(StarfitProcess worker)
    {
        const string IsInMidJob = """
            SELECT count(*) FILTER (WHERE outcome = 'done') > 0 AND count(*) FILTER (WHERE outcome IS NULL) > 0
            FROM starfit.attempts JOIN starfit.jobs ON jobs.id = job WHERE state = 'running' AND worker LIKE $1
            """;
        await UndisturbedAsync();
        _client = cluster.StartRemote([.. ProcessCluster.Fit, "-o", "disturbed.sfit"]);
        await Wait.UntilAsync(() => cluster.Database.ScalarAsync<bool>(IsInMidJob, $"%-{worker.Id}"), () => "a job in mid-run");
    }

    /// <summary>A fault that came too late would prove nothing.</summary>
    public async Task RequireUnfinishedAsync() =>
        Assert.Equal(
            "running", await cluster.Database.ScalarAsync<string>($"SELECT state FROM starfit.jobs WHERE id = {LatestJob}"));

    /// <param name="standstill">For how long the test itself kept all work from going on.</param>
    public async Task VerifyAsync(TimeSpan standstill = default)
    {
        const string Pause = $"""
            SELECT max(pause) FROM (
                SELECT finished_at - lag(finished_at) OVER (ORDER BY finished_at) AS pause
                FROM starfit.units WHERE job = {LatestJob}
            ) AS pauses
            """;
        const string Redone = $"""
            SELECT count(*) FROM starfit.attempts AS a JOIN starfit.units AS u USING (job, stage, unit)
            WHERE job = {LatestJob} AND (a.started_at > u.finished_at OR (outcome = 'done') <> (a.attempt = u.attempt))
            """;
        await _client.ExitAsync(0);
        Assert.Equal(await UndisturbedAsync(), cluster.Read("disturbed.sfit"));
        Assert.Equal(0, await cluster.Database.ScalarAsync<long>(Redone));

        TimeSpan pause = await cluster.Database.ScalarAsync<TimeSpan>(Pause) - standstill;
        TestContext.Current.TestOutputHelper.WriteLine($"Work resumed after {pause.TotalSeconds:F1} s.");
        Assert.True(pause < LongestPause, $"No unit finished for {pause}.");
    }

    private Task<byte[]> UndisturbedAsync()
    {
        lock (Gate)
            return _undisturbed ??= FitAsync();

        async Task<byte[]> FitAsync()
        {
            await cluster.Start([.. ProcessCluster.Fit, "-o", "local.sfit"]).ExitAsync(0);
            return cluster.Read("local.sfit");
        }
    }
}

namespace Starfit.Cluster.Tests.Rigs;

internal static class Wait
{
    /// <summary>Turns a hang into a failure. It is far beyond what any step takes, and no test depends on it.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static async Task UntilAsync(Func<Task<bool>> condition, Func<string> describe)
    {
        using var limit = new CancellationTokenSource(Limit);
        while (!await condition())
        {
            if (limit.IsCancellationRequested)
                Assert.Fail($"Waited in vain for {describe()}");
            await Task.Delay(20, TestContext.Current.CancellationToken);
        }
    }
}

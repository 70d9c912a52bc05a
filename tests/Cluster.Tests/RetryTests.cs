using System.Net;
using System.Text.Json.Nodes;
using Starfit.Cluster.Tests.Rigs;
using Starfit.Numerics.Common;

namespace Starfit.Cluster.Tests;

public sealed class RetryTests(SharedCluster shared)
{
    [Fact]
    public async Task A_retry_keeps_the_finished_units_and_the_history_shows_every_attempt()
    {
        InProcessCluster cluster = await shared.GetAsync();
        int firstRuns = 0;
        int secondRuns = 0;
        var flaky = ScriptedUnit.Doing(_ =>
        {
            if (++secondRuns == 1)
                throw new ComputationException("Not yet.");
        });
        string job = await cluster.CreateAsync(new StepsJob(ScriptedUnit.Doing(_ => firstRuns++), flaky));

        JsonNode failed = await cluster.EndOfAsync(job);
        Assert.Equal("Not yet.", (string)failed["error"]["message"]);
        Assert.True((DateTime)failed["retry_until"] > DateTime.UtcNow.AddDays(2));
        Assert.Equal(HttpStatusCode.OK, (await cluster.SendAsync($"POST {job}/retry")).Status);

        JsonNode done = await cluster.EndOfAsync(job);
        Assert.Equal(("succeeded", 1, null, 1), ((string)done["state"], (int)done["retries"], done["error"], firstRuns));
        Assert.Equal(["done", "failed", "done"], (await cluster.AttemptsAsync(job)).Select(attempt => attempt.Split(' ')[^1]));
        Assert.Equal(0, await cluster.Database.BlocksOfAsync((Guid)done["id"]));
        Assert.Equal(HttpStatusCode.Conflict, (await cluster.SendAsync($"POST {job}/retry")).Status);

        JsonNode page = (await cluster.SendAsync($"GET {job}/attempts?limit=1")).Body;
        JsonNode second = (await cluster.SendAsync($"GET {job}/attempts?limit=1&after={page["next"]}")).Body["items"][0];
        Assert.Equal(("step 1", "Not yet."), ((string)second["stage"], (string)second["error"]));
    }

    [Fact]
    public async Task A_job_that_is_cancelled_and_at_once_retried_goes_on()
    {
        InProcessCluster cluster = await shared.GetAsync();
        var pause = new Pause();
        string job = await cluster.CreateAsync(new StepsJob(pause.Unit, ScriptedUnit.Doing(_ => { })));

        await pause.DuringAsync(async () =>
        {
            Assert.Equal("cancelled", (string)(await cluster.SendAsync($"POST {job}/cancel")).Body["state"]);
            await cluster.SendAsync($"POST {job}/retry");
        });

        JsonNode done = await cluster.EndOfAsync(job);
        Assert.Equal(("succeeded", 2), ((string)done["state"], (int)done["units_done"]));
    }

    [Fact]
    public async Task A_discarded_job_has_no_blocks_and_cannot_be_retried()
    {
        InProcessCluster cluster = await shared.GetAsync();
        string job = await cluster.CreateAsync(
            new StepsJob(ScriptedUnit.Doing(_ => { }), ScriptedUnit.Doing(_ => throw new InputException("No."))));
        var id = (Guid)(await cluster.EndOfAsync(job))["id"];

        Assert.Equal(1, await cluster.Database.BlocksOfAsync(id));
        await cluster.SendAsync($"POST {job}/discard");
        Assert.Equal(0, await cluster.Database.BlocksOfAsync(id));
        Assert.Contains("Submit it again", (await cluster.SendAsync($"POST {job}/retry")).Text);
    }
}

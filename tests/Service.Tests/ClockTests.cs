namespace Starfit.Service.Tests;

/// <summary>Hangfire's own triggers, on a cluster whose coordinator is killed.</summary>
public sealed class ClockTests
{
    [Fact]
    public async Task A_trigger_fires_once_across_restarts_and_a_failure_keeps_the_model_and_calls_the_webhook()
    {
        await using Neighbour hook = await Neighbour.StartAsync(refusals: 1);
        await using var site = new Site(await ProcessCluster.StartAsync(workers: 0));
        await site.AddAsync("once", site.Write("day.csv", 1));

        // The first schedule sets Hangfire up. The others name seconds of one minute, which pass while no coordinator runs.
        await site.ScheduleAsync("idle", Site.Settled);
        DateTime due = DateTime.UtcNow.AddSeconds(5);
        due = due.Second == 59 ? due.AddSeconds(1) : due;
        string Cron(string seconds) => $"{seconds} {due.Minute} {due.Hour} {due.Day} {due.Month} *";
        await site.ScheduleAsync("once", Site.Settled, Cron($"{due.Second},{due.Second + 1}"));
        await site.ScheduleAsync("paused", Site.Settled, Cron($"{due.Second}"));
        await site.SendAsync(HttpMethod.Post, "schedules/paused/pause");
        await site.RestartAsync(due.AddSeconds(1));

        // With no worker the run stays under way, so the next restart falls within it, and requests wait behind it as one.
        JsonNode fired =
            (await site.UntilAsync("schedules/once", schedule => schedule["last_run"]?["job"] is not null))["last_run"];
        JsonNode asked = await site.SendAsync(HttpMethod.Post, "schedules/once/runs");
        Assert.Equal((long)asked["id"], (long)(await site.SendAsync(HttpMethod.Post, "schedules/once/runs"))["id"]);
        await site.RestartAsync(DateTime.UtcNow, "--webhook", hook.Url);
        Assert.Equal("queued", (string)(await site.GetAsync($"schedules/once/runs/{asked["id"]}"))["state"]);
        await site.AddWorkerAsync();
        Assert.Equal(1, (int)(await site.EndOfAsync(fired))["version"]);
        Assert.Equal("skipped", (string)(await site.EndOfAsync(asked))["state"]);

        byte[] good = await site.BytesAsync("models/once/file");
        await site.SendAsync(HttpMethod.Delete, "datasets/once");
        File.WriteAllLines(
            Path.Combine(site.Cluster.Folder, "equator.csv"), ["lon,lat,value", "0,0,1", "10,0,2", "20,0,3", "30,0,4"]);
        await site.AddAsync("once", "equator.csv");
        Assert.Contains("great circle", await site.RunAsync(2, "schedule", "run", "once"));
        Assert.Equal(good, await site.BytesAsync("models/once/file"));
        await Wait.UntilAsync(() => Task.FromResult(hook.Posts.Count == 2), () => "the webhook to be called again");
        JsonNode alert = JsonNode.Parse(hook.Posts.Last());
        Assert.Equal(
            ("refit_failed", "once", 1), ((string)alert["event"], (string)alert["schedule"], (int)alert["model_version"]));

        // Hangfire has been at work since the last restart, as the webhook shows, and has not fired again.
        JsonArray runs = (await site.GetAsync("schedules/once/runs"))["items"].AsArray();
        Assert.Equal(["manual", "manual", "cron"], runs.Select(run => (string)run["trigger"]));
        Assert.Empty((await site.GetAsync("schedules/paused/runs"))["items"].AsArray());
    }
}

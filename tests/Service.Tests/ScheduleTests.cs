using System.Net;
using Npgsql;
using Starfit.Storage;
using Starfit.Storage.Postgres;
using Starfit.Worker.Cluster;

namespace Starfit.Service.Tests;

public sealed class ScheduleTests(SharedSite shared)
{
    [Fact]
    public async Task Each_run_reads_the_new_batch_and_publishes_a_version_until_nothing_changes()
    {
        Site site = await shared.GetAsync();
        await site.AddAsync("nightly", site.Write("nightly-1.csv", 1));
        await site.RunAsync(
            0, ["schedule", "add", "nightly", "--cron", Site.Seldom, "--keep", "2", "--", "fit", "dataset:nightly",
                .. Site.Settled]);
        JsonNode first = await site.RefitAsync("nightly");
        await site.AddAsync("nightly", site.Write("nightly-2.csv", 2, 300));
        await site.RefitAsync("nightly");
        await site.AddAsync("nightly", site.Write("nightly-3.csv", 3, 100), null, "--where", "flag==0");

        JsonNode third = await site.JsonAsync("schedule", "run", "nightly");
        Assert.Equal((100, 2398, 3), ((int)third["rows_read"], (int)third["rows_used"], (int)third["version"]));
        Assert.Contains("unchanged", await site.RunAsync(0, "schedule", "run", "nightly"));
        await site.RunAsync(0, "model", "get", "nightly@3", "-o", "nightly.sfit");
        await site.RunAsync(0, ["fit", "dataset:nightly", .. Site.Settled, "-o", "nightly-fresh.sfit"]);
        Assert.InRange(Site.Distance(site.Cluster.Read("nightly.sfit"), site.Cluster.Read("nightly-fresh.sfit")), 0, 2e-6);

        JsonNode origin = (await site.GetAsync("models/nightly@2"))["provenance"];
        Assert.Equal(["nightly-1.csv", "nightly-2.csv"], origin["batches"].AsArray().Select(batch => (string)batch["file"]));
        Assert.Equal(ClusterNode.Version, (string)origin["product"]);
        await site.SendAsync(HttpMethod.Get, "models/nightly@1", status: HttpStatusCode.NotFound);
        await Wait.UntilAsync(
            async () => await site.Cluster.Database.BlocksOfAsync((Guid)first["job"]) == 0, () => "version 1 to be freed");

        // The field is sin 3λ cos²φ + sin φ, and 0.05 on average from the noise.
        JsonNode values =
            await site.SendAsync(HttpMethod.Post, "models/nightly/values", new { at = (double[][])[[30, 0], [0, 30]] });
        Assert.Equal(1.05, (double)values["values"][0], 0.05);
        Assert.Equal(0.55, (double)values["values"][1], 0.05);
        await site.SendAsync(HttpMethod.Get, "models/nightly/values?at=0,91", status: HttpStatusCode.BadRequest);
    }

    [Fact]
    public async Task A_window_leaves_out_older_batches_and_a_removed_batch_leaves_the_model()
    {
        Site site = await shared.GetAsync();
        await site.ScheduleAsync("window", Site.Settled, days: 3);
        await site.AddAsync("window", site.Write("window-1.csv", 1), DateTimeOffset.UtcNow.AddDays(-3.1));
        Assert.Contains("last 3 days", (string)(await site.RefitAsync("window"))["reason"]);

        string recent = await site.AddAsync("window", site.Write("window-2.csv", 2, 1500), DateTimeOffset.UtcNow.AddDays(-2.9));
        await site.AddAsync("window", site.Write("window-3.csv", 3, 1000));
        Assert.Equal(2500, (int)(await site.RefitAsync("window"))["rows_used"]);
        await site.SendAsync(HttpMethod.Delete, $"datasets/window/batches/{recent}");
        JsonNode run = await site.RefitAsync("window");
        Assert.Equal((1000, 1000), ((int)run["rows_read"], (int)run["rows_used"]));
    }

    [Fact]
    public async Task A_run_whose_cancelled_job_is_retried_publishes_its_model()
    {
        Site site = await shared.GetAsync();
        await site.AddAsync("retried", site.Write("retried.csv", 1));
        await site.ScheduleAsync("retried", Site.Settled);

        // The lock holds every job at its first stage, so the run cannot end before it is cancelled.
        await using var holder = new NpgsqlConnection(Database.Settings(site.Cluster.Database.Connection).ConnectionString);
        await holder.OpenAsync(TestContext.Current.CancellationToken);
        await holder.ExecuteAsync(new("BEGIN; LOCK starfit.stages IN SHARE MODE"), CancellationToken.None);
        JsonNode run = await site.SendAsync(HttpMethod.Post, "schedules/retried/runs");
        string route = $"schedules/retried/runs/{run["id"]}";
        string job = $"jobs/{(await site.UntilAsync(route, now => now["job"] is not null))["job"]}";
        await site.UntilAsync(job, now => now["kind"] is not null);
        await site.SendAsync(HttpMethod.Post, $"{job}/cancel");
        await holder.ExecuteAsync(new("ROLLBACK"), CancellationToken.None);

        Assert.Equal("cancelled", (string)(await site.EndOfAsync(run))["state"]);
        await site.SendAsync(HttpMethod.Post, $"{job}/retry");
        Assert.Equal(1, (int)(await site.UntilAsync(route, now => (string)now["state"] == "succeeded"))["version"]);
    }

    [Theory]
    [InlineData("0 2 * *", "UTC", "--cron")]
    [InlineData("0 2 * * *", "Mars/Olympus", "--timezone")]
    public async Task A_malformed_time_is_refused(string cron, string timezone, string option)
    {
        Site site = await shared.GetAsync();
        JsonNode problem = await site.SendAsync(
            HttpMethod.Post, "schedules", new { name = "bad", cron, timezone, arguments = (string[])["fit", "dataset:x"] },
            HttpStatusCode.BadRequest);
        Assert.StartsWith(option, (string)problem["detail"]);
    }

    [Fact]
    public async Task The_next_run_goes_by_the_time_zone_and_a_name_is_taken_once()
    {
        Site site = await shared.GetAsync();
        var wanted =
            new { name = "zoned", cron = Site.Seldom, timezone = "Asia/Kolkata", arguments = (string[])["fit", "dataset:x"] };
        await site.SendAsync(HttpMethod.Post, "schedules", wanted);
        JsonNode again = await site.SendAsync(HttpMethod.Post, "schedules", wanted);
        Assert.Contains("-02-28T20:30:00", (string)again["schedule"]["next_run"]);
        await site.SendAsync(HttpMethod.Post, "schedules", wanted with { timezone = "UTC" }, HttpStatusCode.Conflict);
        Assert.Null((await site.SendAsync(HttpMethod.Post, "schedules/zoned/pause"))["next_run"]);
    }

    [Fact]
    public async Task Ten_days_of_altimetry_refitted_one_by_one_equal_a_fresh_fit()
    {
        string data = Environment.GetEnvironmentVariable("STARFIT_TEST_DATA");
        Assert.SkipWhen(data is null, "Needs STARFIT_TEST_DATA.");
        Site site = await shared.GetAsync();
        string[] days = [.. Directory.GetFiles(Path.Combine(data, "observations", "nasa_ssh"), "*.nc").Order()];
        string[] reading = ["--value", "ssh", "--where", "nasa_flag==0"],
            settings = ["--mesh", "icosahedron:4", "--smoothing", "1e-3", "--unit-size", "700"];
        await site.ScheduleAsync("ssh", settings);
        JsonNode run = null;
        foreach (string day in days)
        {
            File.Copy(day, Path.Combine(site.Cluster.Folder, Path.GetFileName(day)));
            await site.AddAsync("ssh", Path.GetFileName(day), null, reading);
            run = await site.RefitAsync("ssh");
            Assert.InRange((int)run["rows_read"], 50_000, 70_000);
        }

        Assert.Equal((10, 564_775), ((int)run["version"], (int)run["rows_used"]));
        await site.Cluster.Start(["fit", .. days, .. reading, .. settings, "-o", "ssh-fresh.sfit"]).ExitAsync(0);
        JsonNode[] extremes =
            [.. (await site.GetAsync("datasets/ssh"))["batches"].AsArray().Select(batch => batch["summary"]["values"])];
        double range = extremes.Max(values => (double)values[1]) - extremes.Min(values => (double)values[0]);
        double distance = Site.Distance(await site.BytesAsync("models/ssh/file"), site.Cluster.Read("ssh-fresh.sfit")) / range;
        TestContext.Current.TestOutputHelper.WriteLine($"The two differ by {distance:G2} of the data's range.");
        Assert.InRange(distance, 0, 1e-6);
    }
}

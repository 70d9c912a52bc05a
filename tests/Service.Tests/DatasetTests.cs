using System.Net;
using System.Text;
using Starfit.Cli.Client;
using Starfit.Cli.Service;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Methods.Splines;
using Starfit.Fitting.Methods.Splines.Fitting;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Splines;
using Starfit.Storage;

namespace Starfit.Service.Tests;

public sealed class DatasetTests(SharedSite shared)
{
    [Fact]
    public async Task A_data_set_serves_as_its_files_would()
    {
        Site site = await shared.GetAsync();
        string[] files = [site.Write("same-1.csv", 1), site.Write("same-2.csv", 2)], reading = ["--where", "flag==0"];
        JsonNode added = await site.JsonAsync(["dataset", "add", "same", .. files, .. reading]);
        Assert.Equal((4000, 3920, 2), ((int)added["rows_read"], (int)added["rows_used"], added["batches"].AsArray().Count));

        JsonNode report = await site.JsonAsync(["fit", "dataset:same", .. Site.Settled, "-o", "same-set.sfit"]);
        await site.Cluster.Start(["fit", .. files, .. reading, .. Site.Settled, "-o", "same-files.sfit"]).ExitAsync(0);
        Assert.Equal(0, Site.Distance(site.Cluster.Read("same-set.sfit"), site.Cluster.Read("same-files.sfit")));
        Assert.Equal(added["rows_dropped"].ToJsonString(), report["rows_dropped"].ToJsonString());
        Assert.Equal(("dataset:same", "flag==0"), ((string)report["inputs"], (string)report["where"]));

        JsonNode points = await site.JsonAsync("eval", "same-set.sfit", "--at", "dataset:same", "-o", "same-values.csv");
        Assert.Equal(3920, (int)points["rows_used"]);
        Assert.Contains("dataset add", await site.RunAsync(2, "fit", "dataset:same", "--where", "flag==1", "-o", "none.sfit"));
        Assert.Contains("--server", await site.Cluster.Start("fit", "dataset:same", "-o", "none.sfit").ExitAsync(2));
    }

    [Theory]
    [InlineData("rotation", "phi1,Phi,phi2", "--method harmonic --degree 2")]
    [InlineData("rotation", "phi1,Phi,phi2", "--kernel surface:m=2")]
    [InlineData("bisphere", "lon1,lat1,lon2,lat2", "--degree 2,2")]
    [InlineData("sphere", "lon,lat", "--kernel gaussian:sigma=30")]
    public async Task Every_domain_and_method_is_refitted_from_its_last_model(string domain, string header, string method)
    {
        Site site = await shared.GetAsync();
        string name = $"{domain} {method}";
        var random = new Random(5);
        int width = header.Split(',').Length;
        await site.ScheduleAsync(name, ["--domain", domain, "--smoothing", "1e-3", .. method.Split(' ')]);
        foreach (int night in new[] { 1, 2 })
        {
            int[][] rows =
                [.. Enumerable.Range(0, 150).Select(_ => Enumerable.Range(0, width).Select(_ => random.Next(90)).ToArray())];
            File.WriteAllLines(
                Path.Combine(site.Cluster.Folder, $"{name}.csv"),
                [$"{header},value", .. rows.Select(row => $"{string.Join(',', row)},{row[1]}")]);
            await site.AddAsync(name, $"{name}.csv", null, "--domain", domain);
            JsonNode run = await site.RefitAsync(name);
            Assert.True((int?)run["version"] == night, run.ToString());
        }

        JsonNode model = await site.GetAsync($"models/{name}");
        Assert.Equal(("warm start", domain, 300),
            ((string)model["report"]["refit"], (string)model["report"]["domain"], (int)model["rows_used"]));
        JsonNode values = await site.GetAsync($"models/{name}/values?at={string.Join(',', Enumerable.Repeat(45, width))}");
        Assert.Equal(45, (double)values["values"][0], 5.0);
        Assert.StartsWith($"{header},value\n", Encoding.UTF8.GetString(await site.BytesAsync($"datasets/{name}/rows")));
    }

    [Fact]
    public async Task Adding_is_all_or_nothing_and_ignores_a_file_that_is_held()
    {
        Site site = await shared.GetAsync();
        string good = site.Write("whole-1.csv", 1);
        File.WriteAllLines(Path.Combine(site.Cluster.Folder, "whole-bad.csv"), ["lon,lat,value", "1,2,3", "4,95,6"]);
        Assert.Contains(": whole-bad.csv", await site.RunAsync(2, "dataset", "add", "whole", good, "whole-bad.csv"));
        await site.SendAsync(HttpMethod.Get, "datasets/whole", status: HttpStatusCode.NotFound);

        await site.AddAsync("whole", good);
        string other = site.Write("whole-2.csv", 2);
        JsonNode again = await site.JsonAsync("dataset", "add", "whole", site.Write("whole-copy.csv", 1), other, other);
        Assert.Equal((1, 2), (again["batches"].AsArray().Count, again["ignored"].AsArray().Count));
        JsonNode shown = await site.JsonAsync("dataset", "show", "whole");
        Assert.Equal([good, other], shown["batches"].AsArray().Select(batch => (string)batch["file"]));

        // 4,000 random sites in cells of at most 4 of the sphere's 41,253 square degrees.
        Assert.InRange((double)shown["covered"], 0.2, 0.32);
        await site.RunAsync(0, "dataset", "remove", "whole", "--batch", (string)shown["batches"][0]["id"]);
        Assert.Equal(2000, (int)(await site.GetAsync("datasets/whole"))["rows"]);
    }

    [Fact]
    public async Task A_job_keeps_its_snapshot_though_the_data_set_goes()
    {
        Site site = await shared.GetAsync();
        string batch = await site.AddAsync("snapshot", site.Write("snapshot.csv", 3));
        await using var session = new RemoteJobSession(new([new Uri(site.Cluster.Server)], InProcessCluster.Token));
        using var source = new RemoteDatasets([], () => session);
        ObservationSet data =
            new Ingest(session.AddInput, new()) { Datasets = source }.ReadObservations(["dataset:snapshot"]).Data;

        await site.AddAsync("snapshot", site.Write("snapshot-2.csv", 4));
        await site.SendAsync(HttpMethod.Delete, "datasets/snapshot");
        await using Database database = await site.Cluster.Database.OpenAsync();
        await database.Batches.ExpireAsync(Guid.Parse(batch), CancellationToken.None);
        await database.Batches.CollectGarbageAsync(CancellationToken.None);

        var settings = new SplineSettings { Resolution = 20, Smoothing = 1e-4, Tension = 0 };
        JobResult result = await session.RunAsync(
            new SplineFitJob(data, settings, [], new Dictionary<string, GridSpec>()), null, CancellationToken.None);
        Assert.Equal(2000, SplineModel.Read(ModelFile.Read(session.Read(result.Outputs["model"][0]), "model")).Footprint.Sum(
            mark => mark.Weight), 0.1);
        await database.Batches.CollectGarbageAsync(CancellationToken.None);
        Assert.Null(database.Batches.Read(Guid.Parse(batch), 0));
    }

    [Theory]
    [InlineData("dataset:x", "--mesh", "FILE")]
    [InlineData("dataset:x", "--kernel", "legendre:FILE")]
    [InlineData("dataset:x", "-o", "FILE.sfit")]
    [InlineData("dataset:x", "--residuals", "FILE.csv")]
    [InlineData("FILE")]
    [InlineData("@FILE")]
    public async Task The_coordinator_takes_no_option_that_names_a_file(params string[] words)
    {
        Site site = await shared.GetAsync();
        async Task<string> RefusalAsync(string file)
        {
            string path = Path.Combine(site.Cluster.Folder, file);
            string[] arguments = ["fit", .. words.Select(word => word.Replace("FILE", path))];
            JsonNode problem = await site.SendAsync(
                HttpMethod.Post, "schedules", new { name = "files", cron = Site.Seldom, arguments }, HttpStatusCode.BadRequest);
            return problem["detail"].ToString().Replace(path, "");
        }

        Assert.Equal(await RefusalAsync("absent.csv"), await RefusalAsync(site.Write("present.csv", 1, 20)));
    }
}

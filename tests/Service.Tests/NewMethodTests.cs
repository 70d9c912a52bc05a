using System.Globalization;
using System.Net;

namespace Starfit.Service.Tests;

/// <summary>tests/ToyMethod is Starfit with one more folder and one more registration.</summary>
public sealed class NewMethodTests
{
    [Fact]
    public async Task A_new_method_runs_locally_on_a_cluster_through_the_api_and_in_a_schedule()
    {
        await using var site = new Site(await ProcessCluster.StartAsync(workers: 1, program: "Starfit.ToyMethod.dll"));
        File.WriteAllText(Path.Join(site.Cluster.Folder, "few.csv"), "lon,lat,value\n0,0,1\n90,10,2\n180,-20,9\n");
        string[] method = ["--method", "constant", "--smoothing", "1"];

        await site.Cluster.Start(["fit", "few.csv", .. method, "-o", "here.sfit", "--grid", "here.nc"]).ExitAsync(0);
        JsonNode report = await site.JsonAsync(["fit", "few.csv", .. method, "-o", "there.sfit"]);
        Assert.Equal(3, (double)report["mean"], 1e-12);
        Assert.Equal(site.Cluster.Read("here.sfit"), site.Cluster.Read("there.sfit"));

        await site.RunAsync(0, "eval", "there.sfit", "--at", "few.csv", "-o", "values.csv");
        string[] lines = File.ReadAllLines(Path.Join(site.Cluster.Folder, "values.csv"));
        Assert.Equal([3, 3, 3], lines.Skip(1).Select(line => double.Parse(line.Split(',')[^1], CultureInfo.InvariantCulture)));
        Assert.Contains("no gradient", await site.RunAsync(2, "grid", "there.sfit", "--gradient", "-o", "slope.nc"));
        Assert.Contains(
            "--tension does not go with --method constant",
            await site.RunAsync(2, ["fit", "few.csv", .. method, "--tension", "1", "-o", "no.sfit"]));

        await site.AddAsync("few", "few.csv");
        await site.RunAsync(0, ["schedule", "add", "few", "--cron", Site.Seldom, "--", "fit", "dataset:few", .. method]);
        Assert.Equal(1, (int)(await site.RefitAsync("few"))["version"]);
        Assert.Equal(3, (double)(await site.GetAsync("models/few/values?at=5,5"))["values"][0]);

        string request = Uri.EscapeDataString("""{"method": "constant"}""");
        JsonNode job =
            await site.SendAsync(HttpMethod.Post, $"fits?input=dataset:few&request={request}", null, HttpStatusCode.Created);
        job = await site.UntilAsync($"jobs/{job["id"]}", now => now["finished_at"] is not null);
        Assert.Equal(("constant", "dataset:few"), ((string)job["report"]["method"], (string)job["inputs"]));
    }
}

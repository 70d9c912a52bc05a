using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Cluster.Tests.Rigs;

namespace Starfit.Cluster.Tests;

/// <summary>The commands that a user types, against a coordinator and two workers that are processes of their own.</summary>
public sealed class EndToEndTests(SharedProcesses shared) : IClassFixture<SharedProcesses>
{
    private static readonly string[] Fit = ProcessCluster.Fit;

    [Fact]
    public async Task Fit_eval_and_grid_give_the_bytes_of_a_local_run()
    {
        ProcessCluster cluster = await shared.GetAsync();

        JsonNode report = await SameBothWaysAsync(cluster, [.. Fit, "-I", "3", "-o", "WAY.sfit", "--grid", "WAY.nc"]);
        JsonObject byWorker = report["units_by_worker"].AsObject();
        Assert.Equal(2, byWorker.Count);
        Assert.Equal((int)report["units"], byWorker.Sum(worker => (int)worker.Value));
        await SameBothWaysAsync(cluster, ["eval", "local.sfit", "--at", "data.csv", "-o", "WAY.parquet"]);
        await SameBothWaysAsync(cluster, ["grid", "local.sfit", "-I", "2", "--gradient", "-o", "WAY.tif"]);

        string id = await cluster.StartRemote([.. Fit, "--detach"]).ExitAsync(0);
        Assert.Contains($"by {byWorker.First().Key}", await cluster.StartRemote("job", "wait", id).ExitAsync(0));
        await cluster.StartRemote("job", "get", id, "-o", "fetched.sfit").ExitAsync(0);
        Assert.Equal(cluster.Read("local.sfit"), cluster.Read("fetched.sfit"));

        await SameWhenDetachedAsync(cluster, "values.csv", ["eval", "local.sfit", "--at", "data.csv"]);
        await SameWhenDetachedAsync(cluster, "fine.nc", ["grid", "local.sfit", "-I", "2"]);

        // Plain least squares with more unknowns than rows: only the job can tell that this will not do.
        string[] hopeless = ["fit", "data.csv", "--mesh", "icosahedron:4", "--smoothing", "0", "-o", "none.sfit"];
        Assert.Equal(await cluster.Start(hopeless).ExitAsync(2), await cluster.StartRemote(hopeless).ExitAsync(2));
        string failed = (string)JsonNode.Parse(await cluster.StartRemote("job", "list", "--json").ExitAsync(0))["items"][0]["id"];
        Assert.Contains("failed", await cluster.StartRemote("job", "get", failed, "-o", "none.sfit").ExitAsync(2));
        Assert.DoesNotContain(Directory.GetFiles(cluster.Folder), file => Path.GetFileName(file) is "none.sfit" or ['.', ..]);

        await RequireTheSameOfOtherFitsAsync(cluster);
    }

    /// <summary>A robust fit, a given mesh, a full space and standard errors.</summary>
    private static async Task RequireTheSameOfOtherFitsAsync(ProcessCluster cluster)
    {
        string[] rows = File.ReadAllLines(Path.Combine(cluster.Folder, "data.csv"));
        File.WriteAllLines(Path.Combine(cluster.Folder, "mesh.csv"), rows[..150]);
        File.WriteAllLines(Path.Combine(cluster.Folder, "dirty.csv"), [.. rows, "10,20,50", "200,-30,-40"]);
        string[] given = ["--smoothing", "1e-4", "--unit-size", "60"];

        JsonNode robust = await SameBothWaysAsync(cluster,
        [
            "fit", "dirty.csv", "--mesh", "icosahedron:2", .. given, "--robust", "-o", "WAY.sfit",
            "--outliers", "WAY-outliers.csv", "--residuals", "WAY-residuals.csv",
        ]);
        Assert.InRange((int)robust["outliers"], 2, 40);
        await SameBothWaysAsync(cluster, ["fit", "data.csv", "--mesh", "mesh.csv", .. given, "-o", "WAY-mesh.sfit"]);
        await SameBothWaysAsync(cluster,
            ["fit", "data.csv", "--mesh", "icosahedron:2", .. given, "--degree", "4", "--smoothness", "1", "-o",
                "WAY-full.sfit"]);
        await SameBothWaysAsync(cluster, ["eval", "local-mesh.sfit", "--at", "mesh.csv", "--uncertainty", "-o", "WAY.csv"]);
    }

    [Fact]
    public async Task Rotations_the_bisphere_and_textures_give_the_bytes_of_a_local_run()
    {
        ProcessCluster cluster = await shared.GetAsync();
        var random = new Random(2);
        void Write(string name, int rows, Func<Func<int, double>, FormattableString> row) => File.WriteAllLines(
            Path.Combine(cluster.Folder, name),
            Enumerable.Range(0, rows).Select(_ => FormattableString.Invariant(row(most => most * random.NextDouble()))));
        Write("rotations.txt", 2100, upTo => $"{upTo(360)} {upTo(180)} {upTo(360)} {upTo(1)}");
        Write("pairs.txt", 500, upTo => $"{upTo(360)} {upTo(90)} {upTo(360)} {upTo(-90)} {upTo(1)}");
        Write("figures.txt", 600, upTo => $"1 {(int)upTo(2)} 0 {upTo(80)} {upTo(360)} {5 + upTo(1)}");
        Task<JsonNode> BothAsync(string command) => SameBothWaysAsync(cluster, command.Split(' '));

        await BothAsync("fit rotations.txt --kernel surface:m=2 --smoothing 1 -o WAY.sfit");
        await BothAsync("fit rotations.txt --kernel surface:m=3 --centres 50 -o WAY.sfit");
        await BothAsync("sum rotations.txt --at rotations.txt --kernel sobolev:s=2.5 --degree 8 -o WAY.csv");
        await BothAsync("fit pairs.txt --domain bisphere --degree 2,3 --smoothing 1 -o WAY.sfit");
        await BothAsync("odf rotations.txt --symmetry 6/mmm --halfwidth 20 -o WAY.sfit");
        await BothAsync("odf figures.txt --symmetry m-3m --halfwidth 20 -o WAY.sfit");
        await BothAsync("eval local.sfit --at rotations.txt -o WAY.csv");
    }

    [Fact]
    public async Task Sums_and_iterative_fits_give_the_bytes_of_a_local_run()
    {
        ProcessCluster cluster = await shared.GetAsync();
        var random = new Random(2);
        double[] rows = [.. Enumerable.Range(0, 3 * 600_000).Select(_ => 180 * (random.NextDouble() - 0.5))];
        File.WriteAllBytes(Path.Combine(cluster.Folder, "many.f64"), MemoryMarshal.AsBytes(rows.AsSpan()));
        Task<JsonNode> BothAsync(string command) => SameBothWaysAsync(cluster, command.Split(' '));

        await BothAsync("sum many.f64 --at many.f64 --kernel poisson:h=0.6 -o WAY.f64");
        await BothAsync("sum many.f64 --at data.csv --kernel singularity:h=0.999 -o WAY.csv");
        JsonNode report =
            await BothAsync("fit many.f64 --method harmonic --degree 4 --smoothing 1e4 --tolerance 1e-2 -o WAY.sfit");
        Assert.True((int)report["units"] > 4 * (int)report["iterations"]);
        await BothAsync("fit data.csv --kernel gaussian:sigma=3000 --smoothing 0.1 -I 3 -o WAY.sfit --grid WAY.nc");
    }

    [Fact]
    public async Task A_local_fit_needs_none_of_the_assemblies_of_the_cluster()
    {
        string[] absent =
        [
            "Akka", "Npgsql", "DotNetty", "Hangfire", "Prometheus", "Microsoft.OpenApi", "Microsoft.AspNetCore",
            "Starfit.Storage", "Starfit.Worker", "Starfit.Coordinator",
        ];
        string folder = Directory.CreateTempSubdirectory("starfit-test-").FullName;
        try
        {
            foreach (FileInfo file in new DirectoryInfo(StarfitBuild.Folder).GetFiles())
            {
                if (!absent.Any(name => file.Name.StartsWith(name, StringComparison.Ordinal)))
                    file.CopyTo(Path.Combine(folder, file.Name));
            }

            ProcessCluster.WriteData(folder);
            using var starfit = new StarfitProcess(
                Path.Combine(folder, "starfit.dll"), folder, [.. Fit, "-o", "local.sfit", "--json"]);
            Assert.Equal(4000, (int)JsonNode.Parse(await starfit.ExitAsync(0))["rows_used"]);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task SameWhenDetachedAsync(ProcessCluster cluster, string local, string[] command)
    {
        string id = await cluster.StartRemote([.. command, "--detach"]).ExitAsync(0);
        await cluster.Start([.. command, "-o", local]).ExitAsync(0);
        await cluster.StartRemote("job", "wait", id).ExitAsync(0);
        await cluster.StartRemote("job", "get", id, "-o", $"fetched-{local}").ExitAsync(0);
        Assert.Equal(cluster.Read(local), cluster.Read($"fetched-{local}"));
    }

    /// <summary>Runs a command both ways, compares the files whose names hold WAY, and returns the cluster's report.</summary>
    private static async Task<JsonNode> SameBothWaysAsync(ProcessCluster cluster, string[] command)
    {
        string[] Named(string way) => [.. command.Select(word => word.Replace("WAY", way)), "--json"];
        StarfitProcess client = cluster.StartRemote(Named("remote"));
        var local = JsonNode.Parse(await cluster.Start(Named("local")).ExitAsync(0));
        var remote = JsonNode.Parse(await client.ExitAsync(0));

        Assert.Equal((int)local["units"], (int)remote["units"]);
        foreach (string file in command.Where(word => word.Contains("WAY")))
            Assert.Equal(cluster.Read(file.Replace("WAY", "local")), cluster.Read(file.Replace("WAY", "remote")));
        return remote;
    }
}

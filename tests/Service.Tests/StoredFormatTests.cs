using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Starfit.Cli.Tests.Released;
using Starfit.Service.Tests.Released;

namespace Starfit.Service.Tests;

/// <summary>A database as the release left it must migrate, and all that it holds must still serve.</summary>
[Collection(typeof(AfterUpgrade))]
public sealed class StoredFormatTests(UpgradedCluster cluster)
{
    /// <summary>Two fits may each be a millionth from the exact solution.</summary>
    private const double Tolerance = 2e-6;

    private static readonly Recording Records = new("Fixtures/records.txt");
    private static readonly Recording Schedules = new("Fixtures/schedules.txt");
    private static readonly Recording Checksums = new("Fixtures/versions.txt");
    private static readonly Recording ReportKeys = new("Fixtures/job-report-keys.txt");
    private static readonly Recording Results = new("Fixtures/job-results.txt");
    private static readonly Recording NextVersions = new("Fixtures/next-versions.txt");
    private static readonly Recording NextValues = new("Fixtures/next-values.txt");

    public static TheoryData<string> FinishedAndUnfinishedJobs => [.. ReportKeys.Titles.Except(["cancelled spline"])];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(FinishedAndUnfinishedJobs))]
    public Task A_stored_job_ends_with_the_results_of_the_release(string job) => AssertResultsAsync(job);

    [Fact]
    public async Task A_cancelled_job_can_be_retried()
    {
        await cluster.RunAsync($"job retry {UpgradedCluster.IdOf("cancelled spline")}");

        await AssertResultsAsync("cancelled spline");
    }

    [Fact]
    public Task Data_sets_provenance_and_ended_jobs_read_as_before() =>
        Assert.AllAsync(Records.Titles, async route => Records.AssertJson(route, await cluster.GetAsync(route)));

    [Fact]
    public async Task Schedules_are_listed_as_they_were_added()
    {
        JsonArray listed = (await cluster.GetAsync("schedules"))["items"].AsArray();

        Assert.All(Schedules.Titles, name =>
        {
            JsonNode schedule = Assert.Single(listed, item => (string)item["name"] == name);
            Schedules.AssertJson(name, schedule);
            Assert.Equal(JsonNode.Parse(Schedules[name][0])["arguments"].ToJsonString(), schedule["arguments"].ToJsonString());
        });
    }

    [Fact]
    public Task Published_versions_keep_their_bytes() => Assert.AllAsync(Checksums.Titles, async version =>
    {
        byte[] model = await cluster.Http.GetByteArrayAsync($"models/{version}/file", Cancellation);
        Assert.Equal(Checksums[version][0], Convert.ToHexStringLower(SHA256.HashData(model)));
    });

    [Fact]
    public async Task After_a_new_batch_each_schedule_publishes_its_next_version()
    {
        const string Reading = "--columns lon=lon,lat=lat,value=value,weight=weight --where flag==0";
        await cluster.RunAsync($"dataset add heights day3.csv {Reading}");
        await cluster.RunAsync("dataset add poses more-rotations.csv --domain rotation");

        await Assert.AllAsync(NextVersions.Titles.Except(["under-way", "overdue"]), async schedule =>
        {
            await cluster.RefitAsync(schedule);
            await AssertNextVersionAsync(schedule);
        });
    }

    /// <summary>The first had its job in the queue. The second is due by Hangfire's rows, which name a type of ours.</summary>
    [Theory]
    [InlineData("under-way")]
    [InlineData("overdue")]
    public async Task A_run_that_was_due_publishes_by_itself(string schedule)
    {
        await cluster.UntilAsync($"models/{schedule}", model => (int)model["version"] > 1);

        await AssertNextVersionAsync(schedule);
    }

    /// <summary>This fails if a migration is changed once databases have run it, where a new one is needed.</summary>
    [Fact]
    public async Task A_migrated_database_has_the_schema_of_a_new_one()
    {
        const string Layout = """
            SELECT string_agg(line, E'\n' ORDER BY line) FROM (
                SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default)
                    FROM information_schema.columns WHERE table_schema = 'starfit'
                UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'starfit'
                UNION SELECT conrelid::regclass || ' ' || pg_get_constraintdef(oid)
                    FROM pg_constraint WHERE connamespace = 'starfit'::regnamespace) AS lines (line)
            """;
        await using TestDatabase fresh = await TestDatabase.CreateAsync();
        await using var created = await fresh.OpenAsync();

        Assert.Equal(await fresh.ScalarAsync<string>(Layout), await cluster.Database.ScalarAsync<string>(Layout));
    }

    private static string[] AsTable(IEnumerable<double> values) =>
        ["value", .. values.Select(value => value.ToString(CultureInfo.InvariantCulture))];

    private async Task AssertNextVersionAsync(string schedule)
    {
        NextVersions.AssertJson(schedule, await cluster.GetAsync($"models/{schedule}"));
        string route = NextValues.Titles.Single(title => title.StartsWith($"models/{schedule}/", StringComparison.Ordinal));
        JsonArray values = (await cluster.GetAsync(route))["values"].AsArray();
        NextValues.AssertTable(route, AsTable(values.GetValues<double>()), Tolerance);
    }

    private async Task AssertResultsAsync(string job)
    {
        string id = UpgradedCluster.IdOf(job);
        ReportKeys.AssertKeys(job, await cluster.ReportOfAsync(id));

        string[] titles = [.. Results.Titles.Where(title => title.StartsWith($"{job}: ", StringComparison.Ordinal))];
        Assert.NotEmpty(titles);
        foreach (string title in titles)
            Results.AssertTable(title, await FetchAsync(id, title[(job.Length + 2)..].Split(' ')), Tolerance);
    }

    /// <summary>A result as the lines of a table: a model's values at points, the job's own table, or a named output.</summary>
    private async Task<string[]> FetchAsync(string id, string[] way)
    {
        string table = $"{id}.csv";
        switch (way)
        {
            case ["at", string points]:
                await cluster.RunAsync($"job get {id} -o {id}.sfit");
                await cluster.RunLocallyAsync($"eval {id}.sfit --at {points} -o {table}");
                break;
            case ["csv", string output]:
                await cluster.RunAsync($"job get {id} --name {output} -o {table}");
                break;
            case ["doubles", string output]:
                byte[] bytes = await cluster.Http.GetByteArrayAsync($"jobs/{id}/outputs/{output}", Cancellation);
                return AsTable(MemoryMarshal.Cast<byte, double>(bytes).ToArray());
            default:
                await cluster.RunAsync($"job get {id} -o {table}");
                break;
        }

        return await File.ReadAllLinesAsync(cluster.PathOf(table), Cancellation);
    }
}

using System.IO.Compression;
using System.Net;
using Microsoft.Playwright;
using Starfit.Storage;

namespace Starfit.Service.Tests;

/// <summary>A command's words mean the same on a cluster as to the command, and people are answered in options.</summary>
public sealed class WordingTests(SharedSite shared)
{
    /// <summary>The words after <c>fit dataset:a</c>, parted by bars, and the inputs and the request that they make.</summary>
    private static readonly (string Words, string Inputs, string Request)[] Spellings =
    [
        ("--robust|FALSE", "dataset:a", "{}"),
        ("--robust|false|--robust", "dataset:a", "{}"),
        ("--robust| true ", "dataset:a", """{"robust":true}"""),
        ("--robust=dataset:b", "dataset:a dataset:b", """{"robust":true}"""),
        ("--smoothing=|1|--degree:3.0|--|dataset:b", "dataset:a dataset:b", """{"smoothing":1,"degree":3}"""),
    ];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Odd_spellings_make_the_request_that_the_command_makes()
    {
        Site site = await shared.GetAsync();
        foreach ((int index, (string words, string inputs, string request)) in Spellings.Index())
        {
            string[] arguments = ["fit", "dataset:a", .. words.Split('|')];
            JsonNode added =
                await site.SendAsync(HttpMethod.Post, "schedules", new { name = $"odd{index}", cron = Site.Seldom, arguments });
            Assert.Equal(inputs, string.Join(' ', added["schedule"]["inputs"].AsArray()));
            Assert.Equal(request, added["schedule"]["request"].ToJsonString());
        }
    }

    [Fact]
    public async Task Odd_spellings_that_the_release_stored_migrate_to_the_same_request()
    {
        TestDatabase.SkipWithoutServer();
        await using TestDatabase database = await TestDatabase.CreateAsync();
        string path = Path.Join(AppContext.BaseDirectory, "Fixtures", "schema-6.sql.gz");
        using var dump = new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
        IEnumerable<string> rows = Spellings.Select((each, index) =>
            $"('odd{index}', '{Site.Seldom}', 'UTC', 30, string_to_array('fit|dataset:a|{each.Words}', '|'))");
        await database.ScalarAsync<object>(await dump.ReadToEndAsync(Token)
            + $"INSERT INTO starfit.schedules (name, cron, timezone, keep, arguments) VALUES {string.Join(',', rows)}");

        await using Database upgraded = await Database.OpenAsync(database.Connection, Token);
        foreach ((int index, (_, string inputs, string request)) in Spellings.Index())
        {
            var schedule = await upgraded.Schedules.FindAsync($"odd{index}", Token);
            Assert.Equal(inputs, string.Join(' ', schedule.Inputs));
            Assert.Equal(request, System.Text.Json.JsonSerializer.Serialize(schedule.Request));
        }
    }

    [Theory]
    [InlineData("option=--robust=true&option=--robust=false", "--robust takes one value")]
    [InlineData("option=--&option=--robust", "reads no file '--robust'")]
    [InlineData("""request={"degree": 2}&option=--degree=3""", "`degree` takes one value")]
    public async Task No_word_is_passed_over(string query, string expected)
    {
        Site site = await shared.GetAsync();
        JsonNode refusal =
            await site.SendAsync(HttpMethod.Post, $"fits?input=dataset:a&{query}", null, HttpStatusCode.BadRequest);
        Assert.Contains(expected, (string)refusal["detail"]);
    }

    [Fact]
    public async Task Null_in_a_schedule_counts_as_left_out()
    {
        Site site = await shared.GetAsync();
        JsonNode body = JsonNode.Parse($$"""
            {"name": "nulls", "cron": "{{Site.Seldom}}", "arguments": ["fit", "dataset:a"],
             "inputs": null, "reading": null, "request": null}
            """);
        JsonNode added = await site.SendAsync(HttpMethod.Post, "schedules", body);
        Assert.Equal("dataset:a", (string)added["schedule"]["inputs"][0]);
    }

    [Fact]
    public async Task The_dashboard_names_settings_as_options()
    {
        Site site = await shared.GetAsync();
        await using Browser browser = await Browser.OpenAsync(site);
        await site.AddAsync("worded", site.Write("worded.csv", 1, rows: 100));
        await site.ScheduleAsync("worded", ["--method", "harmonic", "--degree", "30", "--smoothing", "0"]);
        JsonNode run = await site.RefitAsync("worded");
        await browser.Page.GotoAsync("/new");
        await browser.SignInAsync();
        await browser.SeeAsync("Column of the values");

        foreach (string page in new[] { "/", $"/jobs/{run["job"]}", "/schedules/worded" })
        {
            await browser.Page.GotoAsync(page);
            await browser.SeeAsync("Lower --degree");
            await Assertions.Expect(browser.Page.Locator("main")).Not.ToContainTextAsync("`degree`");
        }

        await site.SendAsync(HttpMethod.Delete, "schedules/worded");
    }
}

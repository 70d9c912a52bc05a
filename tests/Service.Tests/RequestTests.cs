using System.Net;

namespace Starfit.Service.Tests;

/// <summary>The API takes a fit as JSON or as words, and answers in the caller's terms.</summary>
public sealed class RequestTests(SharedSite shared)
{
    [Fact]
    public async Task A_request_and_its_words_make_the_same_schedule_and_the_same_model()
    {
        Site site = await shared.GetAsync();
        await site.AddAsync("typed", site.Write("typed.csv", 1, rows: 300));
        var request = new { method = "harmonic", degree = 4, smoothing = 1e-3, area_weights = true };
        string[] words = ["fit", "dataset:typed", "--area-weights", "--degree:4", "--smoothing", "1e-3", "--method=harmonic"];

        JsonNode typed = await AddAsync(site, new { name = "typed", cron = Site.Seldom, inputs = words[1..2], request });
        JsonNode spoken = await AddAsync(site, new { name = "spoken", cron = Site.Seldom, arguments = words });

        Assert.Equal(
            """{"method":"harmonic","smoothing":0.001,"degree":4,"area_weights":true}""", typed["request"].ToJsonString());
        Assert.True(JsonNode.DeepEquals(typed["request"], spoken["request"]));
        Assert.Equal(words, spoken["arguments"].AsArray().Select(word => (string)word));
        Assert.Equal(
            "fit dataset:typed --method=harmonic --smoothing=0.001 --degree=4 --area-weights",
            string.Join(' ', typed["arguments"].AsArray().Select(word => (string)word)));
        await site.RefitAsync("typed");
        await site.RefitAsync("spoken");
        Assert.Equal(await site.BytesAsync("models/spoken/file"), await site.BytesAsync("models/typed/file"));
    }

    [Theory]
    [InlineData("""request={"odd_weight": 0.3}""", "Add `nonhomogeneous`.")]
    [InlineData("option=--odd-weight&option=0.3", "Add --nonhomogeneous.")]
    [InlineData("""request={"rings": 0}""", "`rings` 0: expected auto or a whole number from 1 to 1000.")]
    [InlineData("""request={"smothing": 1}""", "There is no setting 'smothing'")]
    [InlineData("""request={"residuals": "r.csv"}""", "`residuals` does not go with a fit that the coordinator starts")]
    [InlineData("""request={"threads": 2}""", "`threads` does not go with a fit that the coordinator starts")]
    [InlineData("""request={"mesh": "points.csv"}""", "reads no file")]
    [InlineData("""request={"kernel": "legendre:k.txt"}""", "reads no file")]
    [InlineData("option=--smoothing", "--smoothing lacks its value")]
    [InlineData("option=--smoothing=1&option=--smoothing=2", "--smoothing takes one value")]
    public async Task A_refusal_names_settings_as_the_caller_did(string query, string expected)
    {
        Site site = await shared.GetAsync();
        JsonNode refusal =
            await site.SendAsync(HttpMethod.Post, $"fits?input=dataset:x&{query}", null, HttpStatusCode.BadRequest);
        Assert.Contains(expected, (string)refusal["detail"]);
    }

    [Fact]
    public async Task Words_that_disagree_with_the_request_are_refused()
    {
        Site site = await shared.GetAsync();
        string[] arguments = ["fit", "dataset:x", "--resolution", "1"];
        var schedule =
            new { name = "torn", cron = Site.Seldom, arguments, inputs = arguments[1..2], request = new { resolution = 2 } };
        JsonNode refusal = await site.SendAsync(HttpMethod.Post, "schedules", schedule, HttpStatusCode.BadRequest);
        Assert.Contains("not the same fit", (string)refusal["detail"]);
    }

    private static async Task<JsonNode> AddAsync(Site site, object schedule) =>
        (await site.SendAsync(HttpMethod.Post, "schedules", schedule))["schedule"];
}

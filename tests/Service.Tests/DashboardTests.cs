using System.Diagnostics;
using System.Net;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Starfit.Service.Tests;

public sealed class DashboardTests(SharedSite shared)
{
    private const string Markup = "<img src=x onerror=alert(1)>\"'&amp;";

    [Fact]
    public async Task A_user_signs_in_cancels_one_job_watches_another_finish_and_downloads_its_model()
    {
        await using var site = new Site(await ProcessCluster.StartAsync(workers: 0));
        await using Browser browser = await Browser.OpenAsync(site);
        IPage page = browser.Page;
        await page.GotoAsync("/new");
        await browser.SignInAsync("a guess");
        await browser.SeeAsync("not the coordinator's token");
        await browser.SignInAsync();

        await page.GetByLabel("File").SetInputFilesAsync(Path.Combine(site.Cluster.Folder, site.Write("first.csv", 1)));
        await page.GetByLabel("Options").FillAsync("--resolution none");
        await browser.PressAsync("Start fit");
        await browser.SeeAsync("--resolution none: expected");
        await page.GetByLabel("Options").FillAsync("--resolution 30 --smoothing 1e-3");
        await browser.PressAsync("Start fit");
        await browser.SeeAsync("the cluster has no worker");
        await browser.PressAsync("Cancel");
        await browser.SeeAsync("cancelled");
        await Expect(page.GetByRole(AriaRole.Button, new() { Name = "Retry" })).ToBeVisibleAsync();

        string[] options = ["--where", "flag==0", "--resolution", "12", "--unit-size", "60"];
        await page.GetByRole(AriaRole.Link, new() { Name = "New fit" }).ClickAsync();
        await page.GetByLabel("File").SetInputFilesAsync(Path.Combine(site.Cluster.Folder, site.Write("second.csv", 2)));
        await page.GetByLabel("Options").FillAsync(string.Join(' ', options.Select(option => $"'{option}'")));
        await browser.PressAsync("Start fit");
        await browser.SeeAsync("the cluster has no worker");
        await site.AddWorkerAsync();
        await browser.SeeAsync("succeeded");
        await browser.SeePictureAsync("Map of the result");
        foreach (string drawing in new[] { "Map of the sub-domains", "Timeline of each worker", "held-out rms by smoothing",
            "error by round" })
            await Expect(page.GetByRole(AriaRole.Img, new() { Name = drawing })).ToBeVisibleAsync();
        await browser.SeeAsync("40", "section:has-text('Dropped rows')");

        IDownload download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Download model").ClickAsync());
        await site.Cluster.Start(["fit", "second.csv", .. options, "-o", "local.sfit"]).ExitAsync(0);
        Assert.Equal("second.sfit", download.SuggestedFilename);
        Assert.Equal(site.Cluster.Read("local.sfit"), File.ReadAllBytes(await download.PathAsync()));

        await page.GetByRole(AriaRole.Link, new() { Name = "Jobs" }).ClickAsync();
        await browser.PressAsync("Retry");
        await browser.SeeAsync("succeeded", "tr:has-text('first.csv')");
        await page.GetByRole(AriaRole.Link, new() { Name = "Workers" }).ClickAsync();
        await browser.SeeAsync("of 1 core");
        await RequireShortListAsync(site, browser);
        await page.GetByRole(AriaRole.Link, new() { Name = "Hangfire" }).ClickAsync();
        await browser.SeeAsync("Recurring Jobs", "body");
        await page.GotoAsync("/");
        await browser.PressAsync("Sign out");
        await page.GotoAsync("/hangfire");
        await Expect(page.GetByLabel("Token")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Names_with_markup_show_as_text_and_another_site_can_change_nothing()
    {
        Site site = await shared.GetAsync();
        string name = $"</title>{Markup}";
        string segment = Uri.EscapeDataString($"</title>{Markup}");
        await site.ScheduleAsync(name, Site.Settled);
        foreach (int night in new[] { 1, 2 })
        {
            await site.AddAsync(name, site.Write($"{Markup}{night}.csv", night));
            await site.RefitAsync(name);
        }

        await using Browser browser = await Browser.OpenAsync(site);
        IPage page = browser.Page;
        await page.GotoAsync("/datasets");
        await browser.SignInAsync();
        foreach (string section in new[] { "Data sets", "Jobs", "Schedules", "Models" })
        {
            await page.GetByRole(AriaRole.Link, new() { Name = section, Exact = true }).ClickAsync();
            await page.GetByRole(AriaRole.Link, new() { Name = name }).First.ClickAsync();
            await browser.SeeAsync(name, "h1");
            await browser.SeeAsync(section is "Data sets" or "Models" ? $"{Markup}2.csv" : "Residual rms");
            await Expect(page.Locator("img[src=x]")).ToHaveCountAsync(0);
        }

        await browser.SeePictureAsync("Map of the difference");
        await page.GotoAsync("/hangfire/recurring");
        await browser.SeeAsync(name, "body");

        // The neighbour has the same host, so the browser sends it the cookie along.
        await using Neighbour neighbour = await Neighbour.StartAsync();
        await page.GotoAsync(neighbour.Url);
        foreach (string route in new[] { $"api/v1/schedules/{segment}/pause", "hangfire/recurring/trigger" })
        {
            IResponse answer = await page.RunAndWaitForResponseAsync(
                () => page.EvaluateAsync(
                    "url => { document.body.innerHTML = `<form method=post action=\"${url}\">`; document.forms[0].submit(); }",
                    site.Cluster.Server + route),
                response => response.Request.Method == "POST");
            Assert.Equal(403, answer.Status);

            // Playwright's own wait misses a navigation that commits just as the wait begins.
            await Wait.UntilAsync(
                () => Task.FromResult(!page.Url.StartsWith(neighbour.Url, StringComparison.Ordinal)), () => "the refusal's page");
            await page.GotoAsync(neighbour.Url);
        }

        Assert.False((bool)(await site.GetAsync($"schedules/{segment}"))["paused"]);
        await page.GotoAsync($"/schedules/{segment}");
        await browser.PressAsync("Pause");
        await browser.SeeAsync("paused");
    }

    [Fact]
    public async Task A_stranger_gets_only_the_sign_in_page_which_sends_nobody_elsewhere()
    {
        Site site = await shared.GetAsync();
        using var http =
            new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, UseCookies = false });
        http.BaseAddress = new Uri(site.Cluster.Server);
        http.DefaultRequestHeaders.Add("Cookie", $"starfit-session{http.BaseAddress.Port}=99999999999.00");
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        foreach (string page in new[] { "/", "/datasets/x", "/hangfire", "/hangfire/recurring" })
            Assert.StartsWith("/signin", (await http.GetAsync(page, cancellation)).Headers.Location.OriginalString);
        foreach (string route in new[] { "/assets/app.js", "/api/v1/datasets", "/api/v1/models/x/file" })
            Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync(route, cancellation)).StatusCode);

        http.DefaultRequestHeaders.Add("Origin", site.Cluster.Server.TrimEnd('/'));
        using var form = new FormUrlEncodedContent([new("token", InProcessCluster.Token)]);
        using HttpResponseMessage answer = await http.PostAsync("/signin?next=//elsewhere.example", form, cancellation);
        Assert.Equal("/", answer.Headers.Location.OriginalString);
        Assert.Contains("httponly", answer.Headers.GetValues("Set-Cookie").Single());
    }

    /// <summary>What keeps the list quick is that it shows, and asks for, one page whatever the number of jobs.</summary>
    private static async Task RequireShortListAsync(Site site, Browser browser)
    {
        await site.Cluster.Database.ScalarAsync<object>("""
            INSERT INTO starfit.jobs (id, state, kind, spec, report, outputs, started_at, finished_at)
            SELECT lpad(to_hex(number), 32, '0')::uuid, state, kind, spec, report, outputs, started_at, finished_at
            FROM starfit.jobs, generate_series(1, 10000) AS number
            WHERE id = (SELECT id FROM starfit.jobs ORDER BY id DESC LIMIT 1)
            """);
        var watch = Stopwatch.StartNew();
        await browser.Page.GotoAsync("/");
        await Expect(browser.Page.Locator("tbody tr")).ToHaveCountAsync(50);
        TestContext.Current.TestOutputHelper.WriteLine($"With 10,000 jobs the list took {watch.ElapsedMilliseconds} ms to show.");
        await browser.Page.GetByText("Older jobs").ClickAsync();
        await Expect(browser.Page.Locator("tbody a").First).ToHaveAttributeAsync(
            "href", $"/jobs/{new Guid($"{10_000 - 48:x32}")}");
    }
}

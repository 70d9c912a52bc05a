using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Starfit.Service.Tests.Rigs;

/// <summary>
/// A page in the Chromium that STARFIT_TEST_BROWSER names. Disposing requires that nothing went wrong on it unseen.
/// </summary>
internal sealed class Browser : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _mishaps = [];
    private IPlaywright _playwright;
    private IBrowser _chromium;

    public IPage Page { get; private set; }

    public static async Task<Browser> OpenAsync(Site site)
    {
        string path = Environment.GetEnvironmentVariable("STARFIT_TEST_BROWSER");
        Assert.SkipWhen(string.IsNullOrEmpty(path), "Needs Chromium: run scripts/test.");
        var browser = new Browser { _playwright = await Playwright.CreateAsync() };
        float limit = (float)Wait.Limit.TotalMilliseconds;
        browser._chromium =
            await browser._playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Args = ["--no-proxy-server"] });
        IPage page = browser.Page = await browser._chromium.NewPageAsync(new() { BaseURL = site.Cluster.Server });
        page.SetDefaultTimeout(limit);
        Assertions.SetDefaultExpectTimeout(limit);

        page.PageError += (_, error) => browser._mishaps.Enqueue(error);
        page.Console += (_, message) => browser.Unless(!message.Text.Contains("Content Security Policy"), message.Text);
        page.Request += (_, request) =>
            browser.Unless(new Uri(request.Url).IsLoopback || request.Url is ['d', 'a', 't', 'a', ':', ..], request.Url);
        page.Dialog += async (_, dialog) =>
        {
            browser.Unless(dialog.Type == "confirm", $"A script ran: {dialog.Message}");
            await dialog.AcceptAsync();
        };
        return browser;
    }

    public async Task SignInAsync(string token = InProcessCluster.Token)
    {
        await Page.GetByLabel("Token").FillAsync(token);
        await PressAsync("Sign in");
    }

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    /// <summary>Waits until the part of the page holds the text.</summary>
    public Task SeeAsync(string text, string selector = "main") =>
        Assertions.Expect(Page.Locator(selector)).ToContainTextAsync(text);

    /// <summary>Waits until the picture has been loaded and decoded.</summary>
    public Task SeePictureAsync(string description) =>
        Assertions.Expect(Page.GetByAltText(description)).ToHaveJSPropertyAsync("naturalWidth", 1640);

    public async ValueTask DisposeAsync()
    {
        await _chromium.DisposeAsync();
        _playwright.Dispose();
        Assert.Empty(_mishaps);
    }

    private void Unless(bool isFine, string mishap)
    {
        if (!isFine)
            _mishaps.Enqueue(mishap);
    }
}

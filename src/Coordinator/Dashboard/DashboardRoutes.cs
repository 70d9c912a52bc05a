using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using Hangfire;
using Hangfire.Dashboard;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Schedules;

namespace Starfit.Coordinator.Dashboard;

/// <summary>
/// The dashboard's files, which are part of the assembly, its sign-in page, and Hangfire's pages. Every page is the same HTML:
/// its script fills it from the API.
/// </summary>
internal sealed class DashboardRoutes(AccessRule access, Scheduler scheduler)
{
    public const string SignIn = "/signin";

    private const string HangfirePath = "/hangfire";
    private const string Html = "text/html; charset=utf-8";
    private const string Policy =
        "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; img-src 'self' data:; ";

    private static readonly string[] Pages =
    [
        "/", "/jobs/{id}", "/workers", "/datasets", "/datasets/{name}", "/schedules", "/schedules/{name}", "/models",
        "/models/{name}", "/new",
    ];

    private static readonly Assembly Files = typeof(DashboardRoutes).Assembly;

    /// <summary>Whether a stranger who asks for this is better sent to the sign-in page than refused.</summary>
    public static bool IsPage(HttpRequest request) => HttpMethods.IsGet(request.Method)
        && (request.Path.StartsWithSegments(HangfirePath)
            || request.HttpContext.GetEndpoint()?.Metadata.GetMetadata<DashboardRoutes>() is not null);

    public static string SignInFor(HttpRequest request) =>
        request.Path == "/" ? SignIn : $"{SignIn}?next={Uri.EscapeDataString(request.Path.ToUriComponent())}";

    public void Map(WebApplication app)
    {
        foreach (string page in Pages)
            app.MapGet(page, PageAsync).WithMetadata(this);
        app.MapGet("/assets/{name}", AssetAsync);
        app.MapGet(SignIn, http => SignInPageAsync(http, ""));
        app.MapPost(SignIn, SignInAsync);
        app.MapPost("/signout", http =>
        {
            Sessions.End(http);
            return SeeAsync(http, SignIn);
        });

        // The guard has let the request in, so Hangfire needs no filter of its own.
        var options = new DashboardOptions
        {
            Authorization = [],
            DisplayStorageConnectionString = false,
            DashboardTitle = "Starfit's clock",
        };
        app.Map(HangfirePath, hangfire => hangfire.Run(http =>
        {
            http.Response.Headers.ContentSecurityPolicy = "frame-ancestors 'none'";
            return new AspNetCoreDashboardMiddleware(
                NotFound, scheduler.Storage, options, Hangfire.Dashboard.DashboardRoutes.Routes).Invoke(http);
        }));
    }

    private static Task NotFound(HttpContext http) =>
        throw new RefusalException(StatusCodes.Status404NotFound, "There is no such page.");

    private static string Read(string name)
    {
        using var reader = new StreamReader(Files.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static Task SendAsync(HttpContext http, string text, string mediaType, string allowed = "")
    {
        IHeaderDictionary headers = http.Response.Headers;
        headers.ContentType = mediaType;
        headers.ContentSecurityPolicy = Policy + allowed;
        headers.CacheControl = "no-cache";
        return http.Response.WriteAsync(text, http.RequestAborted);
    }

    private static Task SeeAsync(HttpContext http, string path)
    {
        http.Response.StatusCode = StatusCodes.Status303SeeOther;
        http.Response.Headers.Location = path;
        return Task.CompletedTask;
    }

    private static Task AssetAsync(HttpContext http)
    {
        string name = http.Route("name");
        string extension = Path.GetExtension(name);
        return extension is ".js" or ".css" && Files.GetManifestResourceNames().Contains(name)
            ? SendAsync(http, Read(name), $"text/{(extension == ".js" ? "javascript" : "css")}; charset=utf-8")
            : NotFound(http);
    }

    /// <summary>Strangers get no other file, so the style is in the page.</summary>
    private static Task SignInPageAsync(HttpContext http, string complaint)
    {
        string style = Read("style.css");
        string hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(style)));
        return SendAsync(http, Read("signin.html").Replace("{complaint}", complaint).Replace("{style}", style), Html,
            $"style-src 'sha256-{hash}'");
    }

    /// <summary>With no token there is nothing to sign out of.</summary>
    private Task PageAsync(HttpContext http) => SendAsync(
        http, Read("index.html").Replace("{hidden}", access.Sessions is null ? "hidden" : ""), Html,
        "script-src 'self'; style-src 'self'; connect-src 'self'");

    private async Task SignInAsync(HttpContext http)
    {
        string token =
            http.Request.HasFormContentType ? (await http.Request.ReadFormAsync(http.RequestAborted))["token"].ToString() : "";
        if (access.Sessions is not null && !(Sessions.IsOwn(http.Request) && access.IsToken(token)))
        {
            http.Response.StatusCode = StatusCodes.Status401Unauthorized;
            await SignInPageAsync(http, "That is not the coordinator's token.");
            return;
        }

        access.Sessions?.Begin(http);
        bool staysHere =
            http.Query("next") is ['/', not ('/' or '\\'), ..] next && next.All(letter => letter is > ' ' and <= '~');
        await SeeAsync(http, staysHere ? http.Query("next")! : "/");
    }
}

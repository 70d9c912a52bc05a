using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Starfit.Service.Tests.Rigs;

/// <summary>
/// Another web server on this machine. It records the bodies of the posts that it gets, and serves an empty page.
/// </summary>
internal sealed class Neighbour : IAsyncDisposable
{
    private WebApplication _server;

    public ConcurrentQueue<string> Posts { get; } = [];

    public string Url => _server.Urls.Single();

    /// <param name="refusals">How many posts it answers with an error at first.</param>
    public static async Task<Neighbour> StartAsync(int refusals = 0)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var neighbour = new Neighbour { _server = builder.Build() };
        neighbour._server.Run(async http =>
        {
            if (HttpMethods.IsPost(http.Request.Method))
                neighbour.Posts.Enqueue(await new StreamReader(http.Request.Body).ReadToEndAsync());
            http.Response.StatusCode = neighbour.Posts.Count is > 0 and var count && count <= refusals ? 500 : 200;
            http.Response.ContentType = "text/html";
            await http.Response.WriteAsync("<title>Neighbour</title>");
        });
        await neighbour._server.StartAsync();
        return neighbour;
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}

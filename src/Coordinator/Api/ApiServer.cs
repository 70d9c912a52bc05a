using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Starfit.Numerics;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator.Api;

/// <summary>The coordinator's web server. It reads no settings files and serves no files.</summary>
internal static class ApiServer
{
    private const string HealthRoute = "/healthz";

    public static WebApplication Build(
        IPEndPoint address, AccessRule access, CoordinatorServices services, SupervisorLink supervisor)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = JobRoutes.LargestSpec;
            kestrel.Listen(address);
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallersLifetime>();

        WebApplication app = builder.Build();
        app.Use((http, next) => GuardAsync(http, next, access, services.Log));
        app.MapGet(HealthRoute, async http =>
        {
            await services.Database.PingAsync(http.RequestAborted);
            await http.JsonAsync(new { Status = "ok" });
        });
        app.MapGet(
            "/api/v1/workers", async http => await http.PageAsync(await supervisor.WorkersAsync(http.RequestAborted), null));
        new JobRoutes(services, supervisor).Map(app.MapGroup("/api/v1/jobs"));
        return app;
    }

    /// <summary>Stands before every route: checks access, and turns errors into problem details.</summary>
    private static async Task GuardAsync(HttpContext http, RequestDelegate next, AccessRule access, NodeLog log)
    {
        HttpRequest request = http.Request;
        try
        {
            (string? authorization, string? origin) = (request.Headers.Authorization, request.Headers.Origin);
            if (request.Path != HealthRoute && access.Objection(authorization ?? "", request.Host, origin ?? "") is { } objection)
                throw new RefusalException(objection.Status, objection.Reason);

            http.Response.Headers.XContentTypeOptions = "nosniff";
            await next(http);
        }
        catch (Exception error) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            (int status, string detail) = error switch
            {
                RefusalException refusal => (refusal.Status, error.Message),
                BadHttpRequestException bad => (bad.StatusCode, error.Message),
                InputException => (StatusCodes.Status400BadRequest, error.Message),
                _ when Database.IsOutage(error) => (StatusCodes.Status503ServiceUnavailable, "The database cannot be reached."),
                _ => (StatusCodes.Status500InternalServerError, "The coordinator met an error; its log has the cause."),
            };
            if (status == StatusCodes.Status500InternalServerError)
                log.Write($"{request.Method} {request.Path} failed: {error}");
            await http.ProblemAsync(status, detail);
        }
    }

    /// <summary>Leaves signals to the caller, where the default would take Ctrl+C for itself.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Dashboard;
using Starfit.Coordinator.Datasets;
using Starfit.Coordinator.Jobs;
using Starfit.Coordinator.Models;
using Starfit.Coordinator.Schedules;
using Starfit.Coordinator.Services;

namespace Starfit.Coordinator;

/// <summary>The coordinator's web server. It reads no settings files and serves nothing from the disk.</summary>
internal static class ApiServer
{
    public static WebApplication Build(ApiListener listener, AccessRule access, CoordinatorServices services, Scheduler scheduler)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = services.Limits.SpecBytes;
            kestrel.Limits.MaxConcurrentConnections = services.Limits.Connections;
            listener.AddTo(kestrel);
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallersLifetime>();
        builder.Services.AddSingleton(_ => new RequestGuard(access, services)).AddSingleton(_ => new BlockRoutes(services));
        ApiDocument.AddTo(builder.Services);

        WebApplication app = builder.Build();
        app.Use(app.Services.GetRequiredService<RequestGuard>().HandleAsync);
        new StatusRoutes(services).Map(app);
        RouteGroupBuilder api = app.MapGroup("/api/v1");
        new JobRoutes(services).Map(api);
        app.Services.GetRequiredService<BlockRoutes>().Map(api);
        new UploadRoutes(services).Map(api);
        new DatasetRoutes(services).Map(api);
        new ScheduleRoutes(services, scheduler).Map(api);
        new ModelRoutes(services).Map(api);
        new ActivityRoutes(services).Map(api);
        new DashboardRoutes(access, scheduler).Map(app);
        ApiDocument.Map(app);
        return app;
    }

    /// <summary>Leaves signals to the caller, where the default would take Ctrl+C for itself.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

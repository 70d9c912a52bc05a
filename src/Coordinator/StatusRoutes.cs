using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Storage;
using static System.Net.Mime.MediaTypeNames;

namespace Starfit.Coordinator;

/// <summary><paramref name="Role"/> is leader or standby.</summary>
internal sealed record HealthReport(string Status, string Role);

/// <summary>The routes that tell how the cluster is.</summary>
internal sealed class StatusRoutes(CoordinatorServices services)
{
    public const string Health = "/healthz";

    private readonly Lock _gate = new();
    private Task _ping = Task.CompletedTask;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.ServeJson($"GET {Health}", "Tell whether the database answers", HealthAsync)
            .Describe(operation => operation.Security = []);
        routes.ServeFile("GET /metrics", "Give the metrics, for Prometheus", Text.Plain, MetricsAsync);
        routes.ServePages("GET /api/v1/workers", "List the workers, by name", WorkersAsync);
    }

    /// <summary>Anyone may ask, so those who ask together share one query.</summary>
    private async Task<HealthReport> HealthAsync(HttpContext http)
    {
        Task ping;
        lock (_gate)
        {
            if (_ping.IsCompleted)
                _ping = services.Database.PingAsync(CancellationToken.None);
            ping = _ping;
        }

        await ping;
        return new HealthReport("ok", services.Workers.Own is null ? "standby" : "leader");
    }

    private Task MetricsAsync(HttpContext http)
    {
        http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return services.Metrics.WriteAsync(services.Database, services.Workers, http.Response.Body, http.RequestAborted);
    }

    private async Task<Page<WorkerSummary>> WorkersAsync(HttpContext http)
    {
        IEnumerable<WorkerSummary> rest = (await services.Workers.ListAsync(http.RequestAborted))
            .Where(worker => string.CompareOrdinal(worker.Name, http.Query("after")) > 0);
        return await http.PageAsync(
            limit => Task.FromResult<IReadOnlyList<WorkerSummary>>([.. rest.Take(limit)]), worker => worker.Name);
    }
}

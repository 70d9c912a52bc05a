using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Services;
using Starfit.Storage;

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
        routes.MapGet(Health, HealthAsync)
            .WithMetadata(new Operation("Tell whether the database answers", typeof(HealthReport)) { NeedsToken = false });
        routes.MapGet("/metrics", MetricsAsync)
            .WithMetadata(new Operation("Give the metrics, for Prometheus", null) { Gives = "text/plain" });
        routes.MapGet("/api/v1/workers", WorkersAsync)
            .WithMetadata(new Operation("List the workers, by name", typeof(Page<WorkerSummary>), Requests.Paging));
    }

    /// <summary>Anyone may ask, so those who ask together share one query.</summary>
    private async Task HealthAsync(HttpContext http)
    {
        Task ping;
        lock (_gate)
            ping = _ping = _ping.IsCompleted ? services.Database.PingAsync(CancellationToken.None) : _ping;
        await ping;
        await http.JsonAsync(new HealthReport("ok", services.Workers.Own is null ? "standby" : "leader"));
    }

    private async Task MetricsAsync(HttpContext http)
    {
        string text = await Metrics.ReadAsync(services, http.RequestAborted);
        http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        await http.Response.WriteAsync(text, http.RequestAborted);
    }

    private async Task WorkersAsync(HttpContext http)
    {
        IEnumerable<WorkerSummary> rest = (await services.Workers.ListAsync(http.RequestAborted))
            .Where(worker => string.CompareOrdinal(worker.Name, http.Query("after")) > 0);
        await http.PageAsync(
            limit => Task.FromResult<IReadOnlyList<WorkerSummary>>([.. rest.Take(limit)]), worker => worker.Name);
    }
}

using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Schedules;
using Starfit.Coordinator.Services;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

internal sealed record CoordinatorOptions(string Database, string Listen, string Cluster, string? Token) : NodeOptions(Database)
{
    /// <summary>The folder of the certificate for HTTPS, where that is not the node's own.</summary>
    public string? Https { get; init; }

    public Limits Limits { get; init; } = new();

    /// <summary>The URL to tell of failed refits.</summary>
    public string? Webhook { get; init; }
}

/// <summary>A coordinator from start to stop. It always serves the HTTP API, and runs the jobs while it leads.</summary>
internal static class CoordinatorNode
{
    private static readonly TimeSpan RequestGrace = TimeSpan.FromSeconds(1);

    /// <exception cref="InputException">An option is wrong, a port is taken, or the database cannot be used.</exception>
    public static async Task RunAsync(CoordinatorOptions options, ILogger log, CancellationToken stop)
    {
        var access = new AccessRule(options.Token);
        var security = ClusterSecurity.For(options, log);
        var listener = ApiListener.For(options, access);
        var webhook = new Webhook(options.Webhook);
        options.CheckHealthFile();
        IPEndPoint cluster = security.Allow(ClusterAddress.Parse(options.Cluster, "`cluster`"), "`cluster`");
        ClusterAddress.RequireFree(listener.Address, "`listen`");
        ClusterAddress.RequireFree(cluster, "`cluster`");
        if (listener.Address.Port == cluster.Port && cluster.Port != 0)
            throw new InputException($"`listen` and `cluster` both have port {cluster.Port}. Give each its own.");

        await using Database database = await Database.OpenAsync(options.Database, stop);
        var services = new CoordinatorServices(database, options.Codec, options.Limits, log);
        await using var scheduler = new Scheduler(services, options.Database, webhook);
        await using WebApplication api = ApiServer.Build(listener, access, services, scheduler);
        await api.StartAsync(stop);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task refits = Task.Run(() => new Refitter(services, scheduler).RunAsync(ending.Token), CancellationToken.None);
        try
        {
            await new Leadership(options, services, security, cluster, api.Urls.First()).RunAsync(stop);
        }
        finally
        {
            await ending.CancelAsync();
            await refits;
            using var grace = new CancellationTokenSource(RequestGrace);
            await api.StopAsync(grace.Token);
        }

        log.Info("coordinator_stopped", "Coordinator has stopped.");
    }
}

using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster.Tools.Singleton;
using Microsoft.AspNetCore.Builder;
using Starfit.Coordinator.Api;
using Starfit.Coordinator.Supervision;
using Starfit.Jobs.Planning;
using Starfit.Numerics;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

internal sealed record CoordinatorOptions(string Database, string Listen, string Cluster, string? Token)
{
    public JobCodec Codec { get; init; } = JobCodec.Default;
}

/// <summary>A coordinator from start to stop: the first node of the cluster, the job supervisor and the HTTP API.</summary>
internal static class CoordinatorNode
{
    private const int EarlyMessages = 1000;

    private static readonly TimeSpan RequestGrace = TimeSpan.FromSeconds(1);

    /// <exception cref="InputException">An option is wrong, a port is taken, or the database cannot be used.</exception>
    public static async Task RunAsync(CoordinatorOptions options, TextWriter messages, CancellationToken stop)
    {
        var access = new AccessRule(options.Token);
        IPEndPoint listen = RequireFree(access.ListenAddress(options.Listen), "--listen");
        IPEndPoint cluster = RequireFree(ClusterAddress.Parse(options.Cluster, "--cluster"), "--cluster");
        if (listen.Port == cluster.Port && listen.Port != 0)
            throw new InputException($"--listen and --cluster both have port {listen.Port}. Give each its own.");

        await using Database database = await Database.OpenAsync(options.Database, stop);
        if (!await database.TryLeadAsync(stop))
            throw new InputException("Another coordinator is using this database. Stop it, or give another --db.");

        var services = new CoordinatorServices(database, options.Codec, new JobSignals(), new NodeLog(messages));
        ActorSystem system = ClusterNode.Start(ClusterNode.CoordinatorRole, cluster);
        try
        {
            Address self = FoundCluster(system, services);
            var supervisor = new SupervisorLink(ClusterNode.SupervisorProxy(system, EarlyMessages));
            await using WebApplication api = ApiServer.Build(listen, access, services, supervisor);
            await api.StartAsync(stop);
            services.Log.Write($"Coordinator is ready at {api.Urls.First()} for workers with --join {self.Host}:{self.Port}");

            await Task.WhenAny(system.WhenTerminated, Task.Delay(Timeout.Infinite, stop));
            using var grace = new CancellationTokenSource(RequestGrace);
            await api.StopAsync(grace.Token);
            if (!stop.IsCancellationRequested)
                throw new ComputationException(
                    "The coordinator was put out of its cluster. Start it again, and its jobs resume.");
        }
        finally
        {
            await ClusterNode.StopAsync(system);
        }

        services.Log.Write("Coordinator has stopped.");
    }

    private static Address FoundCluster(ActorSystem system, CoordinatorServices services)
    {
        var cluster = Akka.Cluster.Cluster.Get(system);
        cluster.Join(cluster.SelfAddress);
        IActorRef units = UnitSharding.StartProxy(system);
        system.ActorOf(
            ClusterSingletonManager.Props(
                Props.Create(() => new JobSupervisor(services, units)),
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system).WithRole(ClusterNode.CoordinatorRole)),
            ClusterNode.SupervisorName);
        return cluster.SelfAddress;
    }

    /// <summary>Tries the address first, since Akka and Kestrel each report a taken port late and in their own way.</summary>
    private static IPEndPoint RequireFree(IPEndPoint address, string option)
    {
        try
        {
            using var probe = new TcpListener(address);
            probe.Start();
            return address;
        }
        catch (SocketException error)
        {
            throw new InputException($"Cannot listen on {address}: {error.Message}. Give another {option}.", error);
        }
    }
}

using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Microsoft.Extensions.Logging;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Worker.Cluster;
using Starfit.Worker.Units;

namespace Starfit.Worker;

/// <summary>A worker from start to stop. It follows the leading coordinator, and joins again whenever it loses it.</summary>
internal sealed class WorkerNode(
    WorkerOptions options, Database database, UnitRunner runner, ClusterSecurity security, ILogger log)
{
    /// <summary>How long running units get to finish once the worker is told to stop.</summary>
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan LeaderPollInterval = TimeSpan.FromSeconds(0.5);

    private IActorRef? _agent;

    /// <exception cref="InputException">An option is wrong, or the coordinator refuses this worker.</exception>
    public static async Task RunAsync(WorkerOptions options, ILogger log, CancellationToken stop)
    {
        var security = ClusterSecurity.For(options, log);
        options.CheckHealthFile();
        IPEndPoint join = security.Allow(ClusterAddress.Parse(options.Join, "`join`"), "`join`");
        IPEndPoint? self = options.Cluster is null
            ? null
            : ClusterAddress.RequireFree(
                security.Allow(ClusterAddress.Parse(options.Cluster, "`cluster`"), "`cluster`"), "`cluster`");

        await using Database database = await Database.OpenAsync(options.Database, stop);
        using var runner = new UnitRunner(database, options, log);
        var node = new WorkerNode(options, database, runner, security, log);
        Task drained = node.DrainAsync(stop);
        while (!drained.IsCompleted)
            await node.ServeAsync(join, self, drained);
        log.Info("worker_stopped", "Worker {worker} has stopped.", options.Name);
    }

    private async Task DrainAsync(CancellationToken stop)
    {
        await Task.WhenAny(Task.Delay(Timeout.Infinite, stop));
        Task running = runner.DrainAsync();
        Volatile.Read(ref _agent)?.Tell(new WorkerAgent.Draining());
        log.Info("worker_draining", "Worker {worker} finishes its running units.", options.Name);
        await Task.WhenAny(running, Task.Delay(DrainTime, CancellationToken.None));
    }

    /// <summary>One membership. A node that has left a cluster cannot return, so each takes a new actor system.</summary>
    private async Task ServeAsync(IPEndPoint join, IPEndPoint? self, Task drained)
    {
        Leader? leader = await FindLeaderAsync();
        IPEndPoint coordinator = leader is null ? join : Approach(leader);
        log.Info("worker_waiting", "Worker {worker} waits for the coordinator at {address}.", options.Name, coordinator);
        if ((self ?? await FacingAsync(coordinator)) is not { } address)
            return;

        ActorSystem system = ClusterNode.Start(ClusterNode.WorkerRole, address, security);
        bool clusterLives = true;
        try
        {
            var hello = new Hello(Guid.NewGuid(), options.Version, database.Id);
            Task over = Task.WhenAny(Join(system, coordinator, hello), system.WhenTerminated, drained).Unwrap();
            for (Guid? term = leader?.Term; await Task.WhenAny(over, Task.Delay(LeaderPollInterval)) != over;)
            {
                if (await FindLeaderAsync() is not { } now)
                    continue;
                clusterLives = Approach(now).Equals(coordinator) && now.Term == (term ??= now.Term);
                if (!clusterLives)
                    return;
            }

            await over;
            _agent.Tell(new Goodbye(hello.Worker));
        }
        finally
        {
            await ClusterNode.StopAsync(system, leave: clusterLives);
        }
    }

    /// <summary>
    /// Starts the actors and asks to join. The task ends when the worker is cut off, and fails when it is refused.
    /// </summary>
    private Task Join(ActorSystem system, IPEndPoint coordinator, Hello hello)
    {
        IActorRef supervisor = ClusterNode.SupervisorProxy(system);
        var cutOff = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        IActorRef agent = system.ActorOf(
            Props.Create(() => new WorkerAgent(hello, options, runner, supervisor, log, cutOff)), "agent");
        IActorRef region = UnitSharding.StartRegion(system, Props.Create(() => new UnitActor(hello.Worker, runner, agent)));
        Volatile.Write(ref _agent, agent);

        Akka.Cluster.Cluster.Get(system).RegisterOnMemberUp(() => agent.Tell(new WorkerAgent.Start(region)));
        ClusterNode.Join(system, coordinator);
        return cutOff.Task;
    }

    /// <summary>The leader's address. A mismatch that the network would show only as silence is named here.</summary>
    private IPEndPoint Approach(Leader leader)
    {
        if (ClusterNode.Mismatch(leader.Version, options.Version) is { } mismatch)
            throw new InputException(mismatch);
        if (leader.UsesTls != security.UsesTls)
        {
            throw new InputException(leader.UsesTls
                ? "The coordinator admits only nodes with a certificate. Give `tls` FOLDER."
                : "The coordinator has no certificate. Give it `tls` too, or leave that out here.");
        }

        return security.Allow(IPEndPoint.Parse(leader.Address), "The coordinator at");
    }

    private async Task<Leader?> FindLeaderAsync()
    {
        try
        {
            return await database.Leader.FindAsync(CancellationToken.None);
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            return null;
        }
    }

    /// <summary>Null, after a pause, while this machine has no route to the coordinator.</summary>
    private static async Task<IPEndPoint?> FacingAsync(IPEndPoint coordinator)
    {
        try
        {
            return ClusterAddress.Facing(coordinator);
        }
        catch (SocketException)
        {
            await Task.Delay(4 * LeaderPollInterval);
            return null;
        }
    }
}

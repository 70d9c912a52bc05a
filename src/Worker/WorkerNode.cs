using System.Net;
using Akka.Actor;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;
using Starfit.Storage;
using Starfit.Worker.Cluster;
using Starfit.Worker.Units;

namespace Starfit.Worker;

internal sealed record WorkerOptions(string Database, string Join, int Threads, MemoryBudget Memory)
{
    /// <summary>How reports and logs call this worker.</summary>
    public string Name { get; init; } = FormattableString.Invariant($"{Environment.MachineName}-{Environment.ProcessId}");

    public JobCodec Codec { get; init; } = JobCodec.Default;
}

/// <summary>A worker from start to stop. It waits for its coordinator, and joins again whenever it loses it.</summary>
internal static class WorkerNode
{
    /// <exception cref="Numerics.InputException">An option is wrong, or the coordinator refuses this worker.</exception>
    public static async Task RunAsync(WorkerOptions options, TextWriter messages, CancellationToken stop)
    {
        var log = new NodeLog(messages);
        IPEndPoint coordinator = ClusterAddress.Parse(options.Join, "--join");
        await using Database database = await Database.OpenAsync(options.Database, stop);
        using var runner = new UnitRunner(database, options.Codec, options.Name, options.Threads, options.Memory);
        while (!stop.IsCancellationRequested)
        {
            log.Write($"Worker {options.Name} waits for the coordinator at {coordinator}.");
            await ServeAsync(coordinator, new Hello(Guid.NewGuid(), ClusterNode.Version, database.Id), runner, log, stop);
        }

        log.Write($"Worker {options.Name} has stopped.");
    }

    /// <summary>One membership. A node that has left a cluster cannot return, so each takes a new actor system.</summary>
    private static async Task ServeAsync(
        IPEndPoint coordinator, Hello hello, UnitRunner runner, NodeLog log, CancellationToken stop)
    {
        ActorSystem system = ClusterNode.Start(ClusterNode.WorkerRole, new IPEndPoint(IPAddress.Loopback, 0));
        try
        {
            IActorRef supervisor = ClusterNode.SupervisorProxy(system, bufferSize: 0);
            var cutOff = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            using CancellationTokenRegistration stopping = stop.Register(() => cutOff.TrySetResult());
            IActorRef agent = system.ActorOf(
                Props.Create(() => new WorkerAgent(hello, runner, supervisor, log, cutOff)), "agent");
            IActorRef region = UnitSharding.StartRegion(system, Props.Create(() => new UnitActor(hello.Worker, runner, agent)));

            var cluster = Akka.Cluster.Cluster.Get(system);
            cluster.RegisterOnMemberUp(() => agent.Tell(new WorkerAgent.Start(region)));
            cluster.JoinSeedNodes([ClusterNode.AddressOf(coordinator)]);
            await await Task.WhenAny(cutOff.Task, system.WhenTerminated);
            agent.Tell(new Goodbye(hello.Worker));
        }
        finally
        {
            await ClusterNode.StopAsync(system);
        }
    }
}

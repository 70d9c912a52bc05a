using System.Net;
using System.Reflection;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;

namespace Starfit.Worker.Cluster;

/// <summary>The actor system of a coordinator or a worker.</summary>
internal static class ClusterNode
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";
    public const string SupervisorName = "supervisor";

    private const string SystemName = "starfit";

    /// <summary>Goes up with every change to the messages.</summary>
    private const int Protocol = 3;

    /// <summary>Leaving takes the consent of the other nodes, which may be stopping too.</summary>
    private static readonly TimeSpan LeavingTime = TimeSpan.FromSeconds(3);

    /// <summary>Nodes must speak one protocol, and be of one version, since units must give the same bits anywhere.</summary>
    public static string Version { get; } =
        $"{typeof(ClusterNode).Assembly.GetName().Version!.ToString(3)} (protocol {Protocol})";

    /// <summary>Starts a system that listens at <paramref name="self"/>, where port 0 is any free one.</summary>
    public static ActorSystem Start(string role, IPEndPoint self, ClusterSecurity security)
    {
        Config settings = ConfigurationFactory.ParseString(Settings(role, self, security.UsesTls))
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig());
        return ActorSystem.Create(
            SystemName, security.AddTo(ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(settings))));
    }

    /// <summary>What to tell a node of version <paramref name="own"/> that meets a leader of another; else null.</summary>
    public static string? Mismatch(string leader, string own) => leader == own
        ? null
        : $"The coordinator runs starfit {leader}, and this node {own}. Install the same version on all nodes.";

    /// <summary>Asks to join the cluster of a coordinator, until that succeeds.</summary>
    public static void Join(ActorSystem system, IPEndPoint coordinator)
    {
        var cluster = Akka.Cluster.Cluster.Get(system);
        cluster.JoinSeedNodes([cluster.SelfAddress.WithHost(coordinator.Address.ToString()).WithPort(coordinator.Port)]);
    }

    /// <summary>Starts an actor that passes messages to the job supervisor, wherever that runs.</summary>
    public static IActorRef SupervisorProxy(ActorSystem system) => system.ActorOf(
        ClusterSingletonProxy.Props(
            $"/user/{SupervisorName}", ClusterSingletonProxySettings.Create(system).WithRole(CoordinatorRole).WithBufferSize(0)),
        $"{SupervisorName}-proxy");

    /// <summary>
    /// With <paramref name="leave"/> it first tells the other nodes, which spares them the wait for a dead one.
    /// </summary>
    public static async Task StopAsync(ActorSystem system, bool leave = true)
    {
        if (system.WhenTerminated.IsCompleted)
            return;
        if (leave)
        {
            await Task.WhenAny(
                CoordinatedShutdown.Get(system).Run(CoordinatedShutdown.ClrExitReason.Instance), Task.Delay(LeavingTime));
        }

        ((ExtendedActorSystem)system).Guardian.Stop();
        await Task.WhenAny(system.WhenTerminated, Task.Delay(LeavingTime));
    }

    private static string Settings(string role, IPEndPoint self, bool usesTls) => FormattableString.Invariant($$"""
        akka {
          loglevel = {{LogLevel()}}
          stdout-loglevel = {{LogLevel()}}
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          # Idle nodes should leave the cores to busy ones: few timer ticks, and no pools of spinning threads of Akka's own.
          scheduler.tick-duration = 50ms
          actor {
            internal-dispatcher.executor = thread-pool-executor
            provider = cluster
            serializers.starfit = "{{NameOf(typeof(MessageSerializer))}}"
            serializers.json = "{{NameOf(typeof(RefusingSerializer))}}"
            serializers.daemon-create = "{{NameOf(typeof(RefusingSerializer))}}"
            serialization-bindings { "{{NameOf(typeof(IClusterMessage))}}" = starfit }
            serialization-settings.allow-unregistered-types = off
          }
          remote {
            default-remote-dispatcher.executor = thread-pool-executor
            backoff-remote-dispatcher.executor = thread-pool-executor
            retry-gate-closed-for = 500ms
            dot-netty.tcp {
              hostname = "{{self.Address}}"
              port = {{self.Port}}
              # Without this, the certificates of the setup are ignored.
              enable-ssl = {{(usesTls ? "on" : "off")}}
              # Each message is waited for, so none may be held back to fill a packet.
              batching.enabled = false
              # A worker's status lists two units for each of up to 1,024 threads.
              maximum-frame-size = 512000b
              connection-timeout = 3s
            }
          }
          cluster {
            roles = [{{role}}]
            seed-node-timeout = 1s
            gossip-interval = 300ms
            leader-actions-interval = 300ms
            periodic-tasks-initial-delay = 100ms
            failure-detector.acceptable-heartbeat-pause = 5s
            # The side that has the coordinator survives, however many workers the other side has.
            split-brain-resolver {
              active-strategy = keep-majority
              keep-majority.role = {{CoordinatorRole}}
              stable-after = 5s
              down-all-when-unstable = off
            }
            singleton-proxy.singleton-identification-interval = 200ms
            sharding {
              state-store-mode = ddata
              retry-interval = 300ms
              passivate-idle-entity-after = off
              distributed-data.durable.keys = []
            }
          }
        }
        """);

    private static string NameOf(Type type) => $"{type.FullName}, {new AssemblyName(type.Assembly.FullName!).Name}";

    /// <summary>Akka's own log tells of every reconnection at length, so it is shown only on request.</summary>
    private static string LogLevel() => Environment.GetEnvironmentVariable("STARFIT_AKKA_LOG") == "1" ? "INFO" : "OFF";
}

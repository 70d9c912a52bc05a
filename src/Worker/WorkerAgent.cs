using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Microsoft.Extensions.Logging;
using Starfit.Numerics.Common;
using Starfit.Worker.Cluster;
using Starfit.Worker.Units;

namespace Starfit.Worker;

/// <summary>Keeps a worker in touch with the supervisor, and says when that has failed and the worker must join afresh.</summary>
internal sealed class WorkerAgent : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan JoiningInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(10);

    /// <summary>A newcomer gets no shard until nodes that died before it came have been removed.</summary>
    private static readonly TimeSpan JoinTimeout = TimeSpan.FromSeconds(30);

    private readonly Stopwatch _silence = Stopwatch.StartNew();
    private IActorRef? _region;
    private bool _shardIsHome;
    private bool _admitted;

    public WorkerAgent(
        Hello hello, WorkerOptions options, UnitRunner runner, IActorRef supervisor, ILogger log, TaskCompletionSource cutOff)
    {
        Receive<Start>(start =>
        {
            _region = start.Region;
            _silence.Restart();
        });
        Receive<Heartbeat>(_ =>
        {
            if (_silence.Elapsed > (_admitted ? SilenceTimeout : JoinTimeout))
                cutOff.TrySetResult();
            else if (_shardIsHome)
                supervisor.Tell(hello);
            else
                _region?.Tell(new RollCall(hello.Worker));
        });
        Receive<RollCall>(_ =>
        {
            _shardIsHome = true;
            if (Sender.Equals(Self))
                return;

            WorkerStatus status = runner.Status(hello.Worker);
            Sender.Tell(status);
            _silence.Restart();
            options.ReportHealth();
            if (_admitted)
                return;
            _admitted = true;
            Timers.StartPeriodicTimer(nameof(Heartbeat), new Heartbeat(), HeartbeatInterval);
            log.Info("worker_ready", "Worker {worker} is ready (threads: {threads}).", status.Name, status.Threads);
        });
        Receive<Draining>(_ => _admitted, _ => supervisor.Tell(runner.Status(hello.Worker)));
        Receive<Goodbye>(goodbye =>
        {
            supervisor.Tell(goodbye);
            Context.Stop(Self);
        });
        Receive<Refusal>(refusal => cutOff.TrySetException(new InputException(refusal.Reason)));
        Receive<StageReleased>(released => runner.Release(released.Job, released.Stage));
        Receive<JobEnded>(ended => runner.End(ended.Job));
        Receive<ClusterEvent.MemberRemoved>(removed =>
        {
            if (removed.Member.HasRole(ClusterNode.CoordinatorRole))
                cutOff.TrySetResult();
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Akka.Cluster.Cluster.Get(Context.System)
            .Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.MemberRemoved));
        Timers.StartPeriodicTimer(nameof(Heartbeat), new Heartbeat(), JoiningInterval);
    }

    /// <summary>The node is a member of the cluster, and this is its shard region.</summary>
    internal sealed record Start(IActorRef Region);

    /// <summary>The worker has begun to drain, which the supervisor should hear before the next roll call.</summary>
    internal sealed record Draining;

    private sealed record Heartbeat;
}

using Akka.Actor;
using Akka.Cluster.Sharding;
using Starfit.Worker.Cluster;

namespace Starfit.Worker.Units;

/// <summary>The sharded entity of one unit. It lives from the order to the answer, and holds nothing else.</summary>
internal sealed class UnitActor : ReceiveActor
{
    public UnitActor(Guid worker, UnitRunner runner, IActorRef agent)
    {
        Receive<IShardedMessage>(message => message.Worker != worker, _ => Passivate());
        Receive<RollCall>(agent.Forward);
        Receive<RunUnit>(order => runner.RunAsync(order).PipeTo(Self, Sender));
        Receive<UnitEnded>(ended =>
        {
            Sender.Tell(ended);
            Passivate();
        });
    }

    private static void Passivate() => Context.Parent.Tell(new Passivate(PoisonPill.Instance));
}

using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Starfit.Worker.Cluster;

/// <summary>
/// Units are entities, and each worker has one shard. Placement by hash would be blind to load and to what a worker has cached;
/// this way the supervisor chooses the worker by choosing the shard.
/// </summary>
internal static class UnitSharding
{
    private const string TypeName = "units";

    public static IActorRef StartRegion(ActorSystem system, Props entity) => ClusterSharding.Get(system).Start(
        TypeName,
        entity,
        ClusterShardingSettings.Create(system).WithRole(ClusterNode.WorkerRole),
        new Extractor(),
        new StayWithFirstAsker(),
        PoisonPill.Instance);

    public static IActorRef StartProxy(ActorSystem system) =>
        ClusterSharding.Get(system).StartProxy(TypeName, ClusterNode.WorkerRole, new Extractor());

    private sealed class Extractor : IMessageExtractor
    {
        public string? EntityId(object message) => message switch
        {
            RunUnit { Unit: var unit } => FormattableString.Invariant($"{unit.Job:N}-{unit.Index}-{unit.Stage}"),
            RollCall => "roll-call",
            _ => null,
        };

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => (message as IShardedMessage)?.Worker.ToString("N");

        public string ShardId(string entityId, object? messageHint = null) =>
            ShardId(messageHint!) ?? throw new ArgumentException("Only a message can name its shard.", nameof(messageHint));
    }

    /// <summary>
    /// A worker writes to its shard before it tells anyone of it, so the first to ask is its home. The shard of a worker that
    /// is gone lands anywhere, and there its messages are dropped.
    /// </summary>
    private sealed class StayWithFirstAsker : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester, string shardId, IImmutableDictionary<IActorRef, IImmutableList<string>> allocations) =>
            Task.FromResult(allocations.ContainsKey(requester) ? requester : allocations.Keys.First());

        public Task<IImmutableSet<string>> Rebalance(
            IImmutableDictionary<IActorRef, IImmutableList<string>> allocations, IImmutableSet<string> rebalanceInProgress) =>
            Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);
    }
}

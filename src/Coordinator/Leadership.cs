using System.Net;
using Akka.Actor;
using Akka.Cluster.Tools.Singleton;
using Starfit.Coordinator.Services;
using Starfit.Coordinator.Supervision;
using Starfit.Numerics.Common;
using Starfit.Storage;
using Starfit.Worker.Cluster;

namespace Starfit.Coordinator;

/// <summary>
/// Stands by until the lease in the database is free, then founds a cluster and leads it, and so on. Coordinators never share
/// a cluster, so no vote among nodes can split one: the database alone says who leads, and workers follow it.
/// </summary>
internal sealed class Leadership(
    CoordinatorOptions options, CoordinatorServices services, ClusterSecurity security, IPEndPoint address, string url)
{
    private static readonly TimeSpan LeaseInterval = TimeSpan.FromSeconds(1);

    private readonly LeaderStore _lease = services.Database.Leader;
    private bool _isFirstTry = true;
    private bool _databaseIsAway;

    /// <exception cref="InputException">The leader is of another version, or the cluster's port has been taken.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            var self = new Leader(Guid.NewGuid(), Environment.MachineName, address.ToString(), options.Version, security.UsesTls);
            if (await StandByAsync(self, stop))
                await LeadAsync(self.Term, stop);
        }
    }

    /// <summary>True with the lease in hand; false when told to stop.</summary>
    private async Task<bool> StandByAsync(Leader self, CancellationToken stop)
    {
        for (Guid? known = null; !stop.IsCancellationRequested; await Task.WhenAny(Task.Delay(LeaseInterval, stop)))
        {
            bool addressIsFree = _isFirstTry;
            _isFirstTry = false;
            if (await AskAsync(() => _lease.TryTakeAsync(self, addressIsFree, CancellationToken.None), ifAway: false))
                return true;
            if (await AskAsync(() => _lease.FindAsync(CancellationToken.None), ifAway: null) is not { } leader
                || leader.Term == known)
                continue;
            if (ClusterNode.Mismatch(leader.Version, self.Version) is { } mismatch)
                throw new InputException(mismatch);
            known = leader.Term;
            services.Log.Info(
                "coordinator_standing_by", "Coordinator stands by at {api} while {leader} leads.", url, leader.Address);
        }

        return false;
    }

    /// <summary>An outage of the database does not end a term, since nobody else can take the lease meanwhile.</summary>
    private async Task LeadAsync(Guid term, CancellationToken stop)
    {
        // On a busy machine the start can take longer than the lease.
        Task<ActorSystem> starting = Task.Run(
            () => ClusterNode.Start(ClusterNode.CoordinatorRole, ClusterAddress.RequireFree(address, "`cluster`"), security),
            CancellationToken.None);
        while (await Task.WhenAny(starting, Task.Delay(LeaseInterval, CancellationToken.None)) != starting)
            await RenewAsync(term, join: null);

        ActorSystem system = await starting;
        try
        {
            services.Workers.Own = [];
            string join = FoundCluster(system);
            bool leads = await RenewAsync(term, join);
            services.Log.Info("coordinator_ready", "Coordinator is ready at {url} for workers with `join` {join}", url, join);
            while (leads && !stop.IsCancellationRequested && !system.WhenTerminated.IsCompleted)
            {
                await Task.WhenAny(system.WhenTerminated, Task.Delay(LeaseInterval, stop));
                leads = await RenewAsync(term, join);
            }

            string cause = leads ? "The cluster has broken up." : "Another coordinator has taken over.";
            if (!stop.IsCancellationRequested)
                services.Log.Warn("coordinator_deposed", "{cause}", cause);
        }
        finally
        {
            await ClusterNode.StopAsync(system, leave: false);
            services.Workers.Own = null;
            await AskAsync(() => ResignAsync(term), ifAway: false);
        }
    }

    private string FoundCluster(ActorSystem system)
    {
        var cluster = Akka.Cluster.Cluster.Get(system);
        cluster.Join(cluster.SelfAddress);
        IActorRef units = UnitSharding.StartProxy(system);
        system.ActorOf(
            ClusterSingletonManager.Props(
                Props.Create(() => new JobSupervisor(services, options.Version, units)),
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system).WithRole(ClusterNode.CoordinatorRole)),
            ClusterNode.SupervisorName);
        return $"{cluster.SelfAddress.Host}:{cluster.SelfAddress.Port}";
    }

    private Task<bool> RenewAsync(Guid term, string? join) => AskAsync(
        async () =>
        {
            if (!await _lease.RenewAsync(term, join, services.Workers.Own ?? [], CancellationToken.None))
                return false;
            if (await _lease.EndStalledSessionsAsync(Dispatcher.Silence, CancellationToken.None) > 0)
                services.Log.Warn("session_ended", "A silent node held locks in the database. Its session is ended.");
            return true;
        },
        ifAway: true);

    private async Task<bool> ResignAsync(Guid term)
    {
        await _lease.ResignAsync(term, CancellationToken.None);
        return true;
    }

    private async Task<T> AskAsync<T>(Func<Task<T>> question, T ifAway)
    {
        try
        {
            T answer = await question();
            if (_databaseIsAway)
                services.Log.Info("database_back", "The database is back.");
            _databaseIsAway = false;
            options.ReportHealth();
            return answer;
        }
        catch (Exception error) when (Database.IsOutage(error))
        {
            if (!_databaseIsAway)
                services.Log.Warn("database_away", "Waiting for the database: {cause}", error.GetBaseException().Message);
            _databaseIsAway = true;
            return ifAway;
        }
    }
}

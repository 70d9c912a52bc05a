using Npgsql;
using Starfit.Storage.Postgres;

namespace Starfit.Storage;

/// <summary>
/// The coordinator that leads. Each <paramref name="Term"/> is a cluster of its own, which workers join afresh.
/// </summary>
internal sealed record Leader(Guid Term, string Machine, string Address, string Version, bool UsesTls);

/// <summary>A worker as the leader last heard of it. As JSON it is the worker of the HTTP API.</summary>
/// <param name="Name">The machine and the process, unless it was given another.</param>
/// <param name="Threads">The units that it computes at once.</param>
/// <param name="UnitsRunning">How many of those threads have one.</param>
/// <param name="Draining">Whether it is finishing its units in order to stop.</param>
/// <param name="Load">The cores that it has lately kept busy.</param>
/// <param name="MemoryBytes">Its resident memory.</param>
/// <param name="MemoryBudgetBytes">Its <c>memory</c>.</param>
internal sealed record WorkerSummary(
    string Name, int Threads, int UnitsRunning, bool Draining, double Load, long MemoryBytes, long MemoryBudgetBytes)
{
    /// <summary>The blocks that it has fetched from the database since it started.</summary>
    public long BytesRead { get; init; }

    /// <summary>Those that it has stored there.</summary>
    public long BytesWritten { get; init; }
}

/// <summary>
/// The lease that makes one coordinator the leader. Two that lead for a moment do no harm, since plans repeat themselves
/// and a result commits once. All times are the database's.
/// </summary>
internal sealed class LeaderStore(NpgsqlDataSource source)
{
    public static readonly TimeSpan LeaseTime = TimeSpan.FromSeconds(8);

    /// <summary>A restart of the database gives the leader a whole lease in which to come back.</summary>
    private const string IsHeld = "term IS NOT NULL AND greatest(renewed_at, pg_postmaster_start_time()) > now() - $1";

    /// <summary>
    /// Takes the lease if it is free or has run out. With <paramref name="addressIsFree"/> it also takes it from a leader at the
    /// candidate's own address, which must have died.
    /// </summary>
    public async Task<bool> TryTakeAsync(Leader candidate, bool addressIsFree, CancellationToken cancellation)
    {
        const string Take = $"""
            UPDATE starfit.leader
            SET term = $2, machine = $3, address = NULL, version = $5, uses_tls = $6, workers = '[]', renewed_at = now()
            WHERE NOT ({IsHeld}) OR term = $2 OR ($7 AND machine = $3 AND address = $4)
            """;
        (Guid term, string machine, string address, string version, bool usesTls) = candidate;
        return await source.ExecuteAsync(
            new(Take, LeaseTime, term, machine, address, version, usesTls, addressIsFree), cancellation) == 1;
    }

    /// <summary>Extends the lease, and tells where the leader listens and who works for it. False where another has it.</summary>
    public async Task<bool> RenewAsync(
        Guid term, string? address, IReadOnlyList<WorkerSummary> workers, CancellationToken cancellation)
    {
        // Under a heavy load of blocks, waiting for the disk could take longer than the lease.
        const string Renew = """
            UPDATE starfit.leader SET address = $2, workers = $3::json, renewed_at = now() WHERE term = $1
            RETURNING set_config('synchronous_commit', 'off', true)
            """;
        return await source.ExecuteAsync(new(Renew, term, address, Queries.ToJson(workers)), cancellation) == 1;
    }

    public Task ResignAsync(Guid term, CancellationToken cancellation) =>
        source.ExecuteAsync(new("UPDATE starfit.leader SET term = NULL WHERE term = $1", term), cancellation);

    /// <summary>Null where nobody leads, or the leader does not listen yet.</summary>
    public async Task<Leader?> FindAsync(CancellationToken cancellation)
    {
        const string Find =
            $"SELECT term, machine, address, version, uses_tls FROM starfit.leader WHERE {IsHeld} AND address IS NOT NULL";
        List<Leader> found = await source.QueryAsync(
            new(Find, LeaseTime),
            row => new Leader(row.GetGuid(0), row.GetString(1), row.GetString(2), row.GetString(3), row.GetBoolean(4)),
            cancellation);
        return found.SingleOrDefault();
    }

    public async Task<IReadOnlyList<WorkerSummary>> WorkersAsync(CancellationToken cancellation) =>
        await source.RecordAsync<WorkerSummary[]>(
            new($"SELECT workers::text FROM starfit.leader WHERE {IsHeld} AND workers IS NOT NULL", LeaseTime), cancellation)
        ?? [];

    /// <summary>
    /// Ends the sessions of nodes that fell silent in mid-transaction while others wait for their locks on a job, and returns
    /// their number. The server would wait for a frozen node for ever: none of its timeouts covers half a statement.
    /// </summary>
    public async Task<int> EndStalledSessionsAsync(TimeSpan silence, CancellationToken cancellation)
    {
        const string End = """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity AS holder
            WHERE datname = current_database() AND usename = current_user
              AND application_name = current_setting('application_name')
              AND wait_event IN ('ClientRead', 'ClientWrite') AND xact_start IS NOT NULL AND state_change < now() - $1
              AND EXISTS (SELECT FROM pg_locks WHERE pid = holder.pid AND relation = 'starfit.jobs'::regclass)
              AND EXISTS (
                  SELECT FROM pg_stat_activity AS waiter
                  WHERE waiter.wait_event_type = 'Lock' AND holder.pid = ANY (pg_blocking_pids(waiter.pid)))
            """;
        return (await source.QueryAsync(new(End, silence), row => row.GetBoolean(0), cancellation)).Count;
    }
}

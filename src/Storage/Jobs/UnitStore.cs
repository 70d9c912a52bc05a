using Npgsql;
using Starfit.Engine.Blocks;
using Starfit.Storage.Blocks;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Jobs;

internal readonly record struct UnitId(Guid Job, string Stage, int Index);

/// <summary>One start of a unit by a worker. <paramref name="Spec"/> is the unit as JSON.</summary>
internal sealed record Attempt(UnitId Unit, int Number, string Worker, DateTime StartedAt, string Spec);

/// <summary>The stages and units of all jobs.</summary>
internal sealed class UnitStore(NpgsqlDataSource source)
{
    /// <summary>
    /// Records a stage unless an earlier run of the plan did, and returns the units that have no result. Null where the
    /// record differs in name or size, which means that the plan does not repeat itself.
    /// </summary>
    public async Task<IReadOnlyList<int>?> OpenStageAsync(
        Guid job, int position, string name, string title, string[] units, CancellationToken cancellation)
    {
        const string Insert = """
            WITH stage AS (
                INSERT INTO starfit.stages (job, name, position, title, units) VALUES ($1, $2, $3, $4, cardinality($5::text[]))
                ON CONFLICT DO NOTHING RETURNING job, name),
            units AS (
                INSERT INTO starfit.units (job, stage, unit, spec)
                SELECT job, name, number - 1, spec::json FROM stage, unnest($5::text[]) WITH ORDINALITY AS given (spec, number))
            SELECT true FROM stage
            """;
        const string Unfinished = """
            SELECT ARRAY(SELECT unit FROM starfit.units WHERE job = $1 AND stage = $2 AND finished_at IS NULL ORDER BY unit)
            FROM starfit.stages WHERE job = $1 AND name = $2 AND position = $3 AND units = $4
            """;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.ScalarAsync<bool>(new(Insert, job, name, position, title, units), cancellation)
            ? [.. Enumerable.Range(0, units.Length)]
            : await connection.ScalarAsync<int[]>(new(Unfinished, job, name, position, units.Length), cancellation);
    }

    /// <summary>Starts the next attempt. Null where the unit has its result, or its job is not running.</summary>
    public async Task<Attempt?> BeginAsync(UnitId unit, string worker, CancellationToken cancellation)
    {
        // Nothing is lost if a crash forgets that an attempt began, so this does not wait for the disk.
        const string Begin = """
            WITH begun AS (
                UPDATE starfit.units SET attempt = attempt + 1, worker = $4, started_at = now()
                WHERE job = $1 AND stage = $2 AND unit = $3 AND finished_at IS NULL
                  AND EXISTS (SELECT FROM starfit.jobs WHERE id = $1 AND state = 'running' FOR KEY SHARE)
                RETURNING attempt, started_at, spec),
            noted AS (
                INSERT INTO starfit.attempts (job, stage, unit, attempt, worker, started_at)
                SELECT $1, $2, $3, attempt, $4, started_at FROM begun)
            SELECT attempt, started_at, spec::text, set_config('synchronous_commit', 'off', true) FROM begun
            """;
        List<Attempt> begun = await source.QueryAsync(
            new(Begin, unit.Job, unit.Stage, unit.Index, worker),
            row => new Attempt(unit, row.GetInt32(0), worker, row.GetDateTime(1), row.GetString(2)),
            cancellation);
        return begun.SingleOrDefault();
    }

    /// <summary>
    /// Stores a result and marks the unit finished, in one transaction. All attempts compute the same bytes, so the first to
    /// arrive counts. False, with nothing changed, for a later one and for a job that has ended.
    /// </summary>
    public async Task<bool> CommitAsync(
        Attempt attempt, IReadOnlyList<byte[]> parts, TimeSpan took, CancellationToken cancellation)
    {
        // The lock on the job keeps it from ending, and clearing its blocks, while these are on their way in.
        const string Finish = """
            UPDATE starfit.units SET finished_at = now(), attempt = $4, worker = $5, started_at = $6
            WHERE job = $1 AND stage = $2 AND unit = $3 AND finished_at IS NULL
              AND EXISTS (SELECT FROM starfit.jobs WHERE id = $1 AND state = 'running' FOR KEY SHARE)
            """;
        (Guid job, string stage, int index) = attempt.Unit;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        var finish = new Sql(Finish, job, stage, index, attempt.Number, attempt.Worker, attempt.StartedAt);
        if (await connection.ExecuteAsync(finish, cancellation) == 0)
            return false;

        IEnumerable<Sql> blocks =
            parts.SelectMany((block, part) => BlockStore.Insert(job, new BlockId(stage, index, part), block));
        await connection.BatchAsync(blocks.Concat(AttemptStore.Win(attempt, took)), cancellation);
        await transaction.CommitAsync(cancellation);
        return true;
    }

    public async Task<bool> IsFinishedAsync(UnitId unit, CancellationToken cancellation)
    {
        const string IsFinished = "SELECT finished_at IS NOT NULL FROM starfit.units WHERE job = $1 AND stage = $2 AND unit = $3";
        return await source.ScalarAsync<bool>(new(IsFinished, unit.Job, unit.Stage, unit.Index), cancellation);
    }
}

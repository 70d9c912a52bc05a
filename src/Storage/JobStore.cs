using System.Text.Json;
using System.Text.Json.Nodes;
using Npgsql;
using Starfit.Jobs.Planning;
using Starfit.Jobs.Running;

namespace Starfit.Storage;

/// <summary>
/// The life of jobs: created, given inputs, submitted, run, ended. Whoever adds blocks holds a shared lock on the job's row,
/// and submitting and ending take it exclusively, so no block arrives after either.
/// </summary>
internal sealed class JobStore(NpgsqlDataSource source)
{
    private const string SelectStatus = """
        SELECT json_build_object(
            'id', id, 'state', state, 'kind', kind, 'error', error, 'report', report, 'outputs', outputs,
            'units_done', done.units, 'units_by_worker', done.by_worker,
            'units_total', (SELECT coalesce(sum(units), 0) FROM starfit.stages WHERE job = id),
            'stage', (
                SELECT json_build_object('title', title, 'units_total', units, 'units_done',
                    (SELECT count(finished_at) FROM starfit.units WHERE job = id AND stage = latest.name))
                FROM (SELECT * FROM starfit.stages WHERE job = id ORDER BY position DESC LIMIT 1) AS latest))::text,
            created_at, started_at, finished_at
        FROM starfit.jobs, LATERAL (
            SELECT coalesce(sum(units), 0) AS units, coalesce(json_object_agg(worker, units ORDER BY worker), '{}') AS by_worker
            FROM (
                SELECT worker, count(*) AS units FROM starfit.units WHERE job = id AND finished_at IS NOT NULL GROUP BY worker
            ) AS counted
        ) AS done
        """;

    private const string LockUnfinished = "SELECT true FROM starfit.jobs WHERE id = $1 AND finished_at IS NULL FOR UPDATE";

    /// <summary>Ids grow with time, so their order is that of creation.</summary>
    public async Task<Guid> CreateAsync(CancellationToken cancellation)
    {
        var job = Guid.CreateVersion7();
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await connection.ExecuteAsync(new("INSERT INTO starfit.jobs (id) VALUES ($1)", job), cancellation);
        return job;
    }

    /// <summary>Closes the inputs and queues the job. True where the job now has this spec, so a repeat does no harm.</summary>
    public async Task<bool> SubmitAsync(Guid job, string kind, string spec, CancellationToken cancellation)
    {
        const string Submit =
            "UPDATE starfit.jobs SET kind = $2, spec = $3::json WHERE id = $1 AND spec IS NULL AND finished_at IS NULL";
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await connection.BatchAsync([new(LockUnfinished, job), new(Submit, job, kind, spec)], cancellation);
        return await connection.ScalarAsync<bool>(
            new("SELECT spec::text = $2 FROM starfit.jobs WHERE id = $1", job, spec), cancellation);
    }

    /// <summary>The submitted jobs that have not ended, oldest first.</summary>
    public async Task<IReadOnlyList<Guid>> RunnableAsync(CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.QueryAsync(
            new("SELECT id FROM starfit.jobs WHERE finished_at IS NULL AND spec IS NOT NULL ORDER BY id"),
            row => row.GetGuid(0),
            cancellation);
    }

    /// <summary>The jobs that were created longer ago than <paramref name="age"/> and never submitted.</summary>
    public async Task<IReadOnlyList<Guid>> AbandonedAsync(TimeSpan age, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.QueryAsync(
            new("SELECT id FROM starfit.jobs WHERE finished_at IS NULL AND spec IS NULL AND created_at < now() - $1", age),
            row => row.GetGuid(0),
            cancellation);
    }

    /// <summary>Marks a job as running, for the first time or again, and returns its spec. Null where it has ended.</summary>
    public async Task<string?> BeginAsync(Guid job, CancellationToken cancellation)
    {
        const string Begin = """
            UPDATE starfit.jobs SET state = 'running', started_at = coalesce(started_at, now())
            WHERE id = $1 AND finished_at IS NULL AND spec IS NOT NULL RETURNING spec::text
            """;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.ScalarAsync<string>(new(Begin, job), cancellation);
    }

    /// <summary>Publishes the result, with the units in all and by worker added to its report.</summary>
    public async Task<bool> SucceedAsync(Guid job, JobResult result, CancellationToken cancellation)
    {
        if (await FindAsync(job, cancellation) is not { } status)
            return false;
        var report = (JsonObject)result.Report.DeepClone();
        report["units"] = status.UnitsDone;
        report["units_by_worker"] = JsonSerializer.SerializeToNode(status.UnitsByWorker, JobStatus.Json);
        return await EndAsync(job, "succeeded", result with { Report = report }, null, cancellation);
    }

    public Task<bool> FailAsync(Guid job, JobFailure failure, CancellationToken cancellation) =>
        EndAsync(job, "failed", null, failure, cancellation);

    public Task<bool> CancelAsync(Guid job, CancellationToken cancellation) =>
        EndAsync(job, "cancelled", null, null, cancellation);

    public async Task<JobStatus?> FindAsync(Guid job, CancellationToken cancellation) =>
        (await SelectAsync(new(SelectStatus + " WHERE id = $1", job), cancellation)).SingleOrDefault();

    /// <summary>Newest first, starting after the job <paramref name="after"/>.</summary>
    public async Task<IReadOnlyList<JobStatus>> ListAsync(Guid? after, int limit, CancellationToken cancellation) =>
        await SelectAsync(
            new(SelectStatus + " WHERE id < $1 ORDER BY id DESC LIMIT $2", after ?? Guid.AllBitsSet, limit), cancellation);

    private async Task<List<JobStatus>> SelectAsync(Sql sql, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.QueryAsync(sql, Status, cancellation);

        static JobStatus Status(NpgsqlDataReader row) =>
            JsonSerializer.Deserialize<JobStatus>(row.GetString(0), JobStatus.Json)! with
            {
                CreatedAt = row.GetDateTime(1),
                StartedAt = row.GetFieldValue<DateTime?>(2),
                FinishedAt = row.GetFieldValue<DateTime?>(3),
            };
    }

    /// <summary>Ends a job and removes all its blocks but the outputs, in one transaction. False where it had ended.</summary>
    private async Task<bool> EndAsync(
        Guid job, string state, JobResult? result, JobFailure? failure, CancellationToken cancellation)
    {
        const string End = """
            UPDATE starfit.jobs SET state = $2, report = $3::json, outputs = $4::json, error = $5::json, finished_at = now()
            WHERE id = $1
            """;
        const string Clear = """
            DELETE FROM starfit.blocks
            WHERE job = $1 AND (stage, unit, part) NOT IN (SELECT * FROM unnest($2::text[], $3::integer[], $4::integer[]))
            """;
        BlockId[] kept = result is null ? [] : [.. result.Outputs.Values.SelectMany(blocks => blocks)];

        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        if (!await connection.ScalarAsync<bool>(new(LockUnfinished, job), cancellation))
            return false;
        await connection.BatchAsync(
            [
                new(End, job, state, ToJson(result?.Report), ToJson(result?.Outputs), ToJson(failure)),
                new(Clear, job, Column(id => id.Stage), Column(id => id.Unit), Column(id => id.Part)),
            ],
            cancellation);
        await transaction.CommitAsync(cancellation);
        return true;

        T[] Column<T>(Converter<BlockId, T> field) => Array.ConvertAll(kept, field);
    }

    private static string? ToJson<T>(T? value) => value is null ? null : JsonSerializer.Serialize(value, JobStatus.Json);
}

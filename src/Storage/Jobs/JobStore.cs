using System.Text.Json;
using System.Text.Json.Nodes;
using Npgsql;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Jobs;

/// <summary>A submitted job that has not ended. A run belongs to one count of <paramref name="Retries"/>.</summary>
internal readonly record struct RunnableJob(Guid Id, int Retries, long MemoryBytes);

/// <summary>
/// The life of jobs: created, given inputs, submitted, run, ended, perhaps retried. Whoever adds blocks holds a shared lock on
/// the job's row, and submitting and ending take it exclusively, so no block arrives after either.
/// </summary>
internal sealed class JobStore(NpgsqlDataSource source)
{
    /// <summary>How long a failed or cancelled job keeps its blocks: long enough for a weekend.</summary>
    public static readonly TimeSpan RetryTime = TimeSpan.FromDays(3);

    private const string SelectStatus = """
        SELECT json_build_object(
            'id', id, 'state', state, 'kind', kind, 'error', error, 'report', report, 'outputs', outputs,
            'inputs', input_summary -> 'inputs',
            'memory_bytes', memory_bytes, 'retries', retries, 'units_done', done.units, 'units_by_worker', done.by_worker,
            'units_total', (SELECT coalesce(sum(units), 0) FROM starfit.stages WHERE job = id),
            'stage', (
                SELECT json_build_object('title', title, 'units_total', units, 'units_done',
                    (SELECT count(finished_at) FROM starfit.units WHERE job = id AND stage = latest.name))
                FROM (SELECT * FROM starfit.stages WHERE job = id ORDER BY position DESC LIMIT 1) AS latest))::text,
            created_at, started_at, finished_at, retry_until
        FROM starfit.jobs, LATERAL (
            SELECT coalesce(sum(units), 0) AS units, coalesce(json_object_agg(worker, units ORDER BY worker), '{}') AS by_worker
            FROM (
                SELECT worker, count(*) AS units FROM starfit.units WHERE job = id AND finished_at IS NOT NULL GROUP BY worker
            ) AS counted
        ) AS done
        """;

    private const string LockUnfinished = "SELECT true FROM starfit.jobs WHERE id = $1 AND finished_at IS NULL FOR UPDATE";

    /// <summary>Ids grow with time. Where a job was created with this key before, returns that one.</summary>
    public async Task<Guid> CreateAsync(string? key, CancellationToken cancellation)
    {
        const string Create = """
            INSERT INTO starfit.jobs (id, request_key) VALUES ($1, $2)
            ON CONFLICT (request_key) DO NOTHING RETURNING id
            """;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        return await connection.ScalarAsync<Guid?>(new(Create, Guid.CreateVersion7(), key), cancellation)
            ?? await connection.ScalarAsync<Guid>(new("SELECT id FROM starfit.jobs WHERE request_key = $1", key), cancellation);
    }

    /// <summary>Closes the inputs and queues the job. True where the job now has this spec, so a repeat does no harm.</summary>
    public async Task<bool> SubmitAsync(
        Guid job, string kind, string spec, long memoryBytes, InputSummary? inputs, CancellationToken cancellation)
    {
        const string Submit = """
            UPDATE starfit.jobs SET kind = $2, spec = $3::json, memory_bytes = $4, input_summary = $5::json
            WHERE id = $1 AND spec IS NULL AND finished_at IS NULL
            """;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);

        // Lists pick a member of it, which PostgreSQL refuses where any text has a zero character.
        string summary = Queries.ToJson(inputs).Replace(@"\u0000", @"\u0020");
        await connection.BatchAsync(
            [new(LockUnfinished, job), new(Submit, job, kind, spec, memoryBytes, summary)], cancellation);
        return await connection.ScalarAsync<bool>(
            new("SELECT spec::text = $2 FROM starfit.jobs WHERE id = $1", job, spec), cancellation);
    }

    /// <summary>Oldest first.</summary>
    public async Task<IReadOnlyList<RunnableJob>> RunnableAsync(CancellationToken cancellation) =>
        await source.QueryAsync(
            new("SELECT id, retries, memory_bytes FROM starfit.jobs WHERE finished_at IS NULL AND spec IS NOT NULL ORDER BY id"),
            row => new RunnableJob(row.GetGuid(0), row.GetInt32(1), row.GetInt64(2)),
            cancellation);

    public Task<long> CountUnfinishedAsync(CancellationToken cancellation) =>
        source.ScalarAsync<long>(
            new("SELECT count(*) FROM starfit.jobs WHERE finished_at IS NULL"), cancellation);

    public async Task<IReadOnlyDictionary<string, long>> CountByStateAsync(CancellationToken cancellation)
    {
        List<(string, long)> counts = await source.QueryAsync(
            new("SELECT state, count(*) FROM starfit.jobs GROUP BY state"),
            row => (row.GetString(0), row.GetInt64(1)),
            cancellation);
        return counts.ToDictionary();
    }

    /// <summary>The jobs that were created longer ago than <paramref name="age"/> and never submitted.</summary>
    public async Task<IReadOnlyList<Guid>> AbandonedAsync(TimeSpan age, CancellationToken cancellation) =>
        await source.QueryAsync(
            new("SELECT id FROM starfit.jobs WHERE finished_at IS NULL AND spec IS NULL AND created_at < now() - $1", age),
            row => row.GetGuid(0),
            cancellation);

    /// <summary>
    /// Marks a job as running, for the first time or again, and returns its spec. Null where it has ended. Units and their
    /// blocks belong to the version that made them, so a job that another version began starts again from its inputs.
    /// </summary>
    public async Task<string?> BeginAsync(Guid job, string version, CancellationToken cancellation)
    {
        const string Begin = $"""
            WITH outdated AS (
                SELECT id FROM starfit.jobs
                WHERE id = $1 AND finished_at IS NULL AND run_by IS DISTINCT FROM $2),
            attempts AS (DELETE FROM starfit.attempts WHERE job IN (TABLE outdated)),
            stages AS (DELETE FROM starfit.stages WHERE job IN (TABLE outdated)),
            blocks AS (DELETE FROM starfit.blocks WHERE job IN (TABLE outdated) AND stage <> '{BlockId.InputStage}')
            UPDATE starfit.jobs SET state = 'running', started_at = coalesce(started_at, now()), run_by = $2
            WHERE id = $1 AND finished_at IS NULL AND spec IS NOT NULL RETURNING spec::text
            """;
        return await source.ScalarAsync<string>(new(Begin, job, version), cancellation);
    }

    /// <summary>Publishes the result, with the units in all and by worker added to its report.</summary>
    public async Task<bool> SucceedAsync(Guid job, JobResult result, CancellationToken cancellation)
    {
        if (await FindAsync(job, cancellation) is not { } status)
            return false;
        var report = (JsonObject)result.Report.DeepClone();
        report["units"] = status.UnitsDone;
        report["units_by_worker"] = JsonSerializer.SerializeToNode(status.UnitsByWorker, RecordJson.Options);
        return await EndAsync(job, "succeeded", result with { Report = report }, null, cancellation);
    }

    public Task<bool> FailAsync(Guid job, JobFailure failure, CancellationToken cancellation) =>
        EndAsync(job, "failed", null, failure, cancellation);

    public Task<bool> CancelAsync(Guid job, CancellationToken cancellation) =>
        EndAsync(job, "cancelled", null, null, cancellation);

    /// <summary>Queues a failed or cancelled job again, with its finished units. False where its blocks are gone.</summary>
    public async Task<bool> RetryAsync(Guid job, CancellationToken cancellation)
    {
        const string Retry = """
            UPDATE starfit.jobs SET state = 'queued', error = NULL, finished_at = NULL, retry_until = NULL, retries = retries + 1
            WHERE id = $1 AND retry_until IS NOT NULL
            """;
        return await source.ExecuteAsync(new(Retry, job), cancellation) == 1;
    }

    /// <summary>Removes the blocks that are kept for a retry: one job's, or with null, those of all whose time is up.</summary>
    public async Task DiscardAsync(Guid? job, CancellationToken cancellation)
    {
        const string Discard = """
            WITH discarded AS (
                UPDATE starfit.jobs SET retry_until = NULL
                WHERE retry_until IS NOT NULL AND coalesce(id = $1::uuid, retry_until < now()) RETURNING id)
            DELETE FROM starfit.blocks WHERE job = ANY (ARRAY(SELECT id FROM discarded))
            """;
        await source.ExecuteAsync(new(Discard, job), cancellation);
    }

    public async Task<JobStatus?> FindAsync(Guid job, CancellationToken cancellation) =>
        (await SelectAsync(new(SelectStatus + " WHERE id = $1", job), cancellation)).SingleOrDefault();

    /// <summary>Null until the job is submitted.</summary>
    public Task<string?> SpecAsync(Guid job, CancellationToken cancellation) =>
        source.ScalarAsync<string>(new("SELECT spec::text FROM starfit.jobs WHERE id = $1", job), cancellation);

    public Task<InputSummary?> InputSummaryAsync(Guid job, CancellationToken cancellation) => source.RecordAsync<InputSummary>(
        new("SELECT coalesce(input_summary::text, 'null') FROM starfit.jobs WHERE id = $1", job), cancellation);

    /// <summary>Newest first, starting after the job <paramref name="after"/>; with a state, only the jobs in it.</summary>
    public async Task<IReadOnlyList<JobStatus>> ListAsync(Guid? after, string? state, int limit, CancellationToken cancellation)
    {
        const string List = SelectStatus + " WHERE id < $1 AND state = coalesce($2, state) ORDER BY id DESC LIMIT $3";
        return await SelectAsync(new(List, after ?? Guid.AllBitsSet, state, limit), cancellation);
    }

    private async Task<List<JobStatus>> SelectAsync(Sql sql, CancellationToken cancellation)
    {
        return await source.QueryAsync(sql, Status, cancellation);

        static JobStatus Status(NpgsqlDataReader row) =>
            JsonSerializer.Deserialize<JobStatus>(row.GetString(0), RecordJson.Options)! with
            {
                CreatedAt = row.GetDateTime(1),
                StartedAt = row.GetFieldValue<DateTime?>(2),
                FinishedAt = row.GetFieldValue<DateTime?>(3),
                RetryUntil = row.GetFieldValue<DateTime?>(4),
            };
    }

    /// <summary>
    /// Ends a job, and in the same transaction removes all its blocks but the outputs, unless a retry could use them.
    /// False where it had ended.
    /// </summary>
    private async Task<bool> EndAsync(
        Guid job, string state, JobResult? result, JobFailure? failure, CancellationToken cancellation)
    {
        const string End = """
            UPDATE starfit.jobs SET state = $2, report = $3::json, outputs = $4::json, error = $5::json, finished_at = now(),
                retry_until = CASE WHEN $2 <> 'succeeded' AND spec IS NOT NULL THEN now() + $6 END
            WHERE id = $1
            """;
        const string Clear = """
            DELETE FROM starfit.blocks
            WHERE job = $1 AND (stage, unit, part) NOT IN (SELECT * FROM unnest($2::text[], $3::integer[], $4::integer[]))
              AND (SELECT retry_until IS NULL FROM starfit.jobs WHERE id = $1)
            """;
        BlockId[] kept = result is null ? [] : [.. result.Outputs.Values.SelectMany(blocks => blocks)];

        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        if (!await connection.ScalarAsync<bool>(new(LockUnfinished, job), cancellation))
            return false;
        await connection.BatchAsync(
            [
                new(End, job, state, ToJson(result?.Report), ToJson(result?.Outputs), ToJson(failure), RetryTime),
                AttemptStore.Interrupt(job),
                new(Clear, job, Column(id => id.Stage), Column(id => id.Unit), Column(id => id.Part)),
            ],
            cancellation);
        await transaction.CommitAsync(cancellation);
        return true;

        T[] Column<T>(Converter<BlockId, T> field) => Array.ConvertAll(kept, field);
    }

    private static string? ToJson<T>(T? value) => value is null ? null : Queries.ToJson(value);
}

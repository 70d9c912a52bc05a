using System.Text.Json.Nodes;
using Npgsql;
using Starfit.Fitting.Jobs;
using Starfit.Storage.Jobs;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Schedules;

/// <summary>
/// The versions of models, and the checkpoints that their fits left for the next, which the table starfit.keepsakes lists.
/// Both stay where they were made: in their jobs' blocks.
/// </summary>
internal sealed class ModelStore(NpgsqlDataSource source)
{
    private const string SummaryFields = """
        'name', name, 'version', version, 'job', job, 'created_at', models.created_at,
        'rows_used', report -> 'rows_used', 'residual_rms', report -> 'residual_rms',
        'bytes', (
            SELECT coalesce(sum(length), 0) FROM starfit.blocks AS block
            WHERE block.job = models.job AND chunk = 0
              AND concat_ws('/', stage, unit, part) = outputs -> 'model' ->> 0)
        """;

    private const string FromModels = "FROM starfit.models JOIN starfit.jobs ON id = job";

    /// <summary>Removes the blocks of the jobs <c>$1</c> that are neither outputs nor kept.</summary>
    private const string Prune = """
        DELETE FROM starfit.blocks AS block WHERE job = ANY ($1) AND (job, concat_ws('/', stage, unit, part)) NOT IN (
            SELECT id, json_array_elements_text(value) FROM starfit.jobs, json_each(outputs) WHERE id = ANY ($1)
            UNION ALL
            SELECT job, json_array_elements_text(value) FROM starfit.keepsakes, json_each(parts) WHERE job = ANY ($1))
        """;

    /// <summary>The newest version of each model.</summary>
    public Task<IReadOnlyList<ModelVersion>> ListAsync(string? after, int limit, CancellationToken cancellation)
    {
        const string List = $"""
            SELECT json_build_object({SummaryFields})::text {FromModels}
            WHERE (name, version) IN (SELECT name, max(version) FROM starfit.models WHERE name > $1 GROUP BY name)
            ORDER BY name LIMIT $2
            """;
        return source.RecordsAsync<ModelVersion>(new(List, after ?? "", limit), cancellation);
    }

    /// <summary>Newest first.</summary>
    public Task<IReadOnlyList<ModelVersion>> VersionsAsync(string name, int? after, int limit, CancellationToken cancellation)
    {
        const string List = $"""
            SELECT json_build_object({SummaryFields})::text {FromModels}
            WHERE name = $1 AND version < $2 ORDER BY version DESC LIMIT $3
            """;
        return source.RecordsAsync<ModelVersion>(new(List, name, after ?? int.MaxValue, limit), cancellation);
    }

    /// <summary>With no version, the newest.</summary>
    public Task<ModelVersion?> FindAsync(string name, int? version, CancellationToken cancellation)
    {
        const string Find = $"""
            SELECT json_build_object({SummaryFields}, 'provenance', provenance, 'report', report)::text {FromModels}
            WHERE name = $1 AND version = coalesce($2, version) ORDER BY version DESC LIMIT 1
            """;
        return source.RecordAsync<ModelVersion>(new(Find, name, version), cancellation);
    }

    public Task<StoredCheckpoint?> CheckpointAsync(string schedule, CancellationToken cancellation) =>
        source.RecordAsync<StoredCheckpoint>(
        new("SELECT row_to_json(keepsakes)::text FROM starfit.keepsakes WHERE schedule = $1", schedule), cancellation);

    /// <summary>
    /// Ends a run whose job has succeeded, all at once: the model becomes the next version, versions beyond those to keep go,
    /// and the job's checkpoint replaces the schedule's. Returns the version, or 0 where the run had ended.
    /// </summary>
    public async Task<int> PublishAsync(ScheduleRun run, JobStatus job, JsonObject report, CancellationToken cancellation)
    {
        const string End = """
            UPDATE starfit.runs SET state = 'succeeded', finished_at = now(),
                version = (SELECT coalesce(max(version), 0) + 1 FROM starfit.models WHERE name = schedule)
            WHERE id = $1 AND finished_at IS NULL RETURNING version
            """;
        const string Publish = """
            INSERT INTO starfit.models (name, version, job, provenance) SELECT schedule, version, job, provenance
            FROM starfit.runs WHERE id = $1
            """;
        const string Keep = """
            INSERT INTO starfit.keepsakes (job, schedule, format, parts, provenance) SELECT job, schedule, $2, $3::json,
                provenance
            FROM starfit.runs WHERE id = $1
            """;
        string Outputs(bool kept) => Queries.ToJson(
            job.Outputs!.Where(
                output => output.Key.StartsWith(RefitCheckpoint.Prefix, StringComparison.Ordinal) == kept).ToDictionary());

        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        int keep = await connection.ScalarAsync<int>(
            new("SELECT keep FROM starfit.schedules WHERE name = $1 FOR KEY SHARE", run.Schedule), cancellation);
        int version = await connection.ScalarAsync<int>(new(End, run.Id), cancellation);
        if (version == 0)
            return 0;

        await connection.BatchAsync(
            [
                new(Publish, run.Id),
                new("UPDATE starfit.keepsakes SET schedule = NULL WHERE schedule = $1", run.Schedule),
                new(Keep, run.Id, RefitCheckpoint.Format, Outputs(kept: true)),
                new("UPDATE starfit.jobs SET outputs = $2::json, report = $3::json WHERE id = $1", job.Id, Outputs(kept: false),
                    Queries.ToJson(report)),
            ],
            cancellation);
        await RemoveAsync(connection, run.Schedule, version - keep, cancellation);
        await transaction.CommitAsync(cancellation);
        return version;
    }

    /// <summary>Removes all versions.</summary>
    public async Task RemoveAsync(string name, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        await RemoveAsync(connection, name, int.MaxValue, cancellation);
        await transaction.CommitAsync(cancellation);
    }

    /// <summary>Removes the checkpoints that no schedule has and no job reads.</summary>
    public async Task CollectGarbageAsync(CancellationToken cancellation)
    {
        const string Spent = """
            DELETE FROM starfit.keepsakes AS kept
            WHERE schedule IS NULL AND NOT EXISTS (SELECT FROM starfit.links WHERE source = kept.job) RETURNING job
            """;
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        await PruneAsync(connection, new(Spent), cancellation);
        await transaction.CommitAsync(cancellation);
    }

    private static Task RemoveAsync(NpgsqlConnection connection, string name, int upTo, CancellationToken cancellation)
    {
        const string Remove = """
            WITH removed AS (DELETE FROM starfit.models WHERE name = $1 AND version <= $2 RETURNING job)
            UPDATE starfit.jobs SET outputs = '{}' FROM removed WHERE id = job RETURNING id
            """;
        return PruneAsync(connection, new(Remove, name, upTo), cancellation);
    }

    private static async Task PruneAsync(NpgsqlConnection connection, Sql jobs, CancellationToken cancellation)
    {
        Guid[] ids = [.. await connection.QueryAsync(jobs, row => row.GetGuid(0), cancellation)];
        if (ids.Length > 0)
            await connection.ExecuteAsync(new(Prune, ids), cancellation);
    }
}

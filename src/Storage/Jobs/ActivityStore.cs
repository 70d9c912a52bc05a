using Npgsql;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Jobs;

/// <summary>A stage of a job, and how far it is. The times are those of its units.</summary>
internal sealed record StageActivity(
    string Name, string Title, int UnitsTotal, int UnitsDone, DateTimeOffset? StartedAt, DateTimeOffset? FinishedAt);

/// <summary>A stretch in which a worker had units of one kind in hand.</summary>
/// <param name="Outcome">That of the attempts; null while they run.</param>
internal sealed record WorkSpan(string Worker, string Title, string? Outcome, int Units, DateTimeOffset From, DateTimeOffset To);

/// <summary>What jobs have done so far, for people to look at.</summary>
internal sealed class ActivityStore(NpgsqlDataSource source)
{
    /// <summary>
    /// Attempts that start within this share of a job's time are one span, which bounds the answer for any job.
    /// </summary>
    private const int Slices = 400;

    public Task<IReadOnlyList<StageActivity>> StagesAsync(Guid job, CancellationToken cancellation)
    {
        const string Stages = """
            SELECT json_build_object(
                'name', name, 'title', title, 'units_total', stages.units, 'units_done', count(finished_at),
                'started_at', min(started_at), 'finished_at', max(finished_at))::text
            FROM starfit.stages LEFT JOIN starfit.units AS unit ON (unit.job, stage) = (stages.job, name)
            WHERE stages.job = $1 GROUP BY stages.job, name ORDER BY position
            """;
        return source.RecordsAsync<StageActivity>(new(Stages, job), cancellation);
    }

    public Task<IReadOnlyList<WorkSpan>> TimelineAsync(Guid job, CancellationToken cancellation)
    {
        const string Timeline = """
            WITH attempt AS (
                SELECT worker, title, outcome, started_at, coalesce(finished_at, now()) AS ended_at,
                    extract(epoch FROM started_at - min(started_at) OVER ()) AS since
                FROM starfit.attempts JOIN starfit.stages USING (job) WHERE job = $1 AND name = stage)
            SELECT json_build_object(
                'worker', worker, 'title', min(title), 'outcome', outcome, 'units', count(*), 'from', min(started_at),
                'to', max(ended_at))::text
            FROM attempt GROUP BY worker, outcome, floor($2 * since / (SELECT max(since) + 1e-3 FROM attempt))
            ORDER BY worker, min(started_at)
            """;
        return source.RecordsAsync<WorkSpan>(new(Timeline, job, Slices), cancellation);
    }

    /// <summary>For each unit of a stage: waiting, running, done or failed.</summary>
    public Task<IReadOnlyList<string>> UnitStatesAsync(Guid job, string stage, CancellationToken cancellation)
    {
        const string States = """
            SELECT to_json(CASE WHEN units.finished_at IS NOT NULL THEN 'done' ELSE coalesce((
                SELECT CASE WHEN outcome IS NULL THEN 'running' WHEN outcome = 'failed' THEN 'failed' END FROM starfit.attempts
                WHERE (job, stage, unit) = (units.job, units.stage, units.unit) ORDER BY attempt DESC LIMIT 1),
                    'waiting') END)::text
            FROM starfit.units WHERE job = $1 AND stage = $2 ORDER BY unit
            """;
        return source.RecordsAsync<string>(new(States, job, stage), cancellation);
    }
}

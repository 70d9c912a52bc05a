using Npgsql;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Schedules;

/// <summary>Schedules and their runs. The index on unfinished runs is what keeps two from overlapping.</summary>
internal sealed class ScheduleStore(NpgsqlDataSource source)
{
    private const string SelectRuns = """
        SELECT json_build_object(
            'id', run.id, 'schedule', schedule, 'trigger', trigger, 'state', run.state, 'job', job, 'version', version,
            'reason', reason, 'created_at', run.created_at, 'finished_at', run.finished_at,
            'rows_read', report -> 'rows_read', 'rows_used', report -> 'rows_used', 'residual_rms',
            report -> 'residual_rms')::text
        FROM starfit.runs AS run LEFT JOIN starfit.jobs ON jobs.id = job
        """;

    private const string SelectSchedules = $"""
        SELECT json_build_object(
            'name', name, 'cron', cron, 'timezone', timezone, 'arguments', arguments, 'window_days', window_days, 'keep', keep,
            'inputs', inputs, 'reading', reading, 'request', request,
            'paused', paused, 'last_run', ({SelectRuns} WHERE schedule = name ORDER BY run.id DESC LIMIT 1)::json)::text
        FROM starfit.schedules
        """;

    /// <summary>A request joins the run that waits, if there is one.</summary>
    private const string OrJoin = "ON CONFLICT (schedule, state) WHERE finished_at IS NULL DO UPDATE SET state = 'queued'";

    /// <summary>Does nothing where the name is taken.</summary>
    public Task AddAsync(Schedule schedule, CancellationToken cancellation)
    {
        const string Add = """
            INSERT INTO starfit.schedules (name, cron, timezone, arguments, window_days, keep, inputs, reading, request)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8::json, $9::json) ON CONFLICT DO NOTHING
            """;
        var add = new Sql(
            Add, schedule.Name, schedule.Cron, schedule.Timezone, schedule.Arguments!.ToArray(), schedule.WindowDays,
            schedule.Keep, schedule.Inputs.ToArray(), Queries.ToJson(schedule.Reading), Queries.ToJson(schedule.Request));
        return source.ExecuteAsync(add, cancellation);
    }

    public Task<IReadOnlyList<Schedule>> ListAsync(string? after, int limit, CancellationToken cancellation) =>
        source.RecordsAsync<Schedule>(
            new(SelectSchedules + " WHERE name > $1 ORDER BY name LIMIT $2", after ?? "", limit), cancellation);

    public Task<Schedule?> FindAsync(string name, CancellationToken cancellation) =>
        source.RecordAsync<Schedule>(new(SelectSchedules + " WHERE name = $1", name), cancellation);

    public Task PauseAsync(string name, bool paused, CancellationToken cancellation) =>
        source.ExecuteAsync(new("UPDATE starfit.schedules SET paused = $2 WHERE name = $1", name, paused), cancellation);

    public Task RemoveAsync(string name, CancellationToken cancellation) =>
        source.ExecuteAsync(new("DELETE FROM starfit.schedules WHERE name = $1", name), cancellation);

    /// <summary>Asks for a run, and returns its id.</summary>
    public Task<long> RequestAsync(string name, CancellationToken cancellation) => source.RecordAsync<long>(
        new($"INSERT INTO starfit.runs (schedule, trigger) VALUES ($1, 'manual') {OrJoin} RETURNING id::text", name),
        cancellation);

    /// <summary>Asks for a run, unless the schedule is paused or has already heard of this firing or a later one.</summary>
    public Task FireAsync(string name, long firing, CancellationToken cancellation)
    {
        const string Fire = $"""
            WITH fired AS (
                UPDATE starfit.schedules SET last_firing = $2 WHERE name = $1 AND last_firing < $2 AND NOT paused RETURNING name)
            INSERT INTO starfit.runs (schedule, trigger) SELECT name, 'cron' FROM fired {OrJoin}
            """;
        return source.ExecuteAsync(new(Fire, name, firing), cancellation);
    }

    public Task<ScheduleRun?> FindRunAsync(string name, long id, CancellationToken cancellation) =>
        source.RecordAsync<ScheduleRun>(new(SelectRuns + " WHERE schedule = $1 AND run.id = $2", name, id), cancellation);

    /// <summary>Newest first.</summary>
    public Task<IReadOnlyList<ScheduleRun>> RunsAsync(string name, long? after, int limit, CancellationToken cancellation) =>
        source.RecordsAsync<ScheduleRun>(
            new(SelectRuns + " WHERE schedule = $1 AND run.id < $2 ORDER BY run.id DESC LIMIT $3", name, after ?? long.MaxValue,
                limit),
            cancellation);

    /// <summary>
    /// Returns the runs that are under way. Before that, a schedule that has none takes up the run that waits, or else its
    /// last one if somebody has retried the job.
    /// </summary>
    public async Task<IReadOnlyList<ScheduleRun>> AdvanceAsync(CancellationToken cancellation)
    {
        const string Begin = """
            UPDATE starfit.runs AS run SET state = 'running'
            WHERE state = 'queued' AND finished_at IS NULL
              AND NOT EXISTS (
                  SELECT FROM starfit.runs WHERE schedule = run.schedule AND state = 'running' AND finished_at IS NULL)
            """;
        const string Reopen = """
            UPDATE starfit.runs AS run SET state = 'running', finished_at = NULL, reason = NULL
            FROM starfit.schedules, starfit.jobs
            WHERE run.id = (SELECT max(id) FROM starfit.runs WHERE schedule = name) AND run.state IN ('failed', 'cancelled')
              AND jobs.id = job AND retries > 0 AND jobs.state IN ('queued', 'running', 'succeeded')
            """;
        await source.BatchAsync([new(Reopen), new(Begin)], cancellation);
        return await source.RecordsAsync<ScheduleRun>(
            new(SelectRuns + " WHERE run.state = 'running' AND run.finished_at IS NULL ORDER BY run.id"), cancellation);
    }

    /// <summary>Records the job that a run is about to start, and what it will fit.</summary>
    public Task AssignAsync(long run, Guid job, Provenance? provenance, CancellationToken cancellation) => source.ExecuteAsync(
        new("UPDATE starfit.runs SET job = $2, provenance = $3::json WHERE id = $1", run, job, Queries.ToJson(provenance)),
        cancellation);

    /// <summary>Ends a run that publishes nothing.</summary>
    public Task EndAsync(long run, string state, string reason, CancellationToken cancellation) => source.ExecuteAsync(
        new(
            "UPDATE starfit.runs SET state = $2, reason = $3, finished_at = now() WHERE id = $1 AND finished_at IS NULL",
            run, state, reason.Replace('\0', ' ')),
        cancellation);
}

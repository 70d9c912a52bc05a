using Npgsql;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Jobs;

/// <summary>One start of a unit, and how it ended. As JSON it is the attempt of the HTTP API.</summary>
internal sealed record AttemptRecord
{
    /// <summary>Grows with the time of the start.</summary>
    public required long Id { get; init; }

    public required string Stage { get; init; }

    public required int Unit { get; init; }

    public required int Attempt { get; init; }

    public required string Worker { get; init; }

    /// <summary>When the worker took the unit in hand, which may be before a thread was free.</summary>
    public required DateTime StartedAt { get; init; }

    public DateTime? FinishedAt { get; init; }

    /// <summary>The time on a compute thread, where the worker lived to tell it.</summary>
    public double? Seconds { get; init; }

    /// <summary>
    /// done, failed, interrupted, lost (with its worker) or overtaken (by another attempt); null while it runs.
    /// </summary>
    public string? Outcome { get; init; }

    public string? Error { get; init; }
}

/// <summary>The history of attempts. Nothing is decided by it: <see cref="UnitStore"/> alone says what is finished.</summary>
internal sealed class AttemptStore(NpgsqlDataSource source)
{
    /// <summary>A job's attempts in the order of their starts, from the one after <paramref name="after"/>.</summary>
    public async Task<IReadOnlyList<AttemptRecord>> ListAsync(Guid job, long after, int limit, CancellationToken cancellation)
    {
        const string List = """
            SELECT id, stage, unit, attempt, worker, started_at, finished_at, seconds, outcome, error
            FROM starfit.attempts WHERE job = $1 AND id > $2 ORDER BY id LIMIT $3
            """;
        return await source.QueryAsync(new(List, job, after, limit), Record, cancellation);

        static AttemptRecord Record(NpgsqlDataReader row) => new()
        {
            Id = row.GetInt64(0),
            Stage = row.GetString(1),
            Unit = row.GetInt32(2),
            Attempt = row.GetInt32(3),
            Worker = row.GetString(4),
            StartedAt = row.GetDateTime(5),
            FinishedAt = row.GetFieldValue<DateTime?>(6),
            Seconds = row.GetFieldValue<double?>(7),
            Outcome = row.GetValue(8) as string,
            Error = row.GetValue(9) as string,
        };
    }

    /// <summary>Records an attempt that gave no result: failed where there is an error, else interrupted.</summary>
    public async Task AbandonAsync(Attempt attempt, TimeSpan took, string? error, CancellationToken cancellation)
    {
        const string Abandon = """
            UPDATE starfit.attempts SET finished_at = now(), seconds = $5, outcome = $6, error = $7
            WHERE job = $1 AND stage = $2 AND unit = $3 AND attempt = $4 AND outcome IS NULL
            """;
        (Guid job, string stage, int index) = attempt.Unit;
        string outcome = error is null ? "interrupted" : "failed";
        await source.ExecuteAsync(
            new(Abandon, job, stage, index, attempt.Number, took.TotalSeconds, outcome, error?.Replace('\0', ' ')), cancellation);
    }

    /// <summary>Closes the open attempts of a worker that has fallen silent. One that commits after all still counts.</summary>
    public async Task LoseAsync(string worker, CancellationToken cancellation)
    {
        const string Lose = """
            UPDATE starfit.attempts SET finished_at = now(), outcome = 'lost'
            WHERE job IN (SELECT id FROM starfit.jobs WHERE finished_at IS NULL) AND worker = $1 AND outcome IS NULL
            """;
        await source.ExecuteAsync(new(Lose, worker), cancellation);
    }

    /// <summary>
    /// The statements that record the attempt whose result counts, for the transaction that stores that result.
    /// </summary>
    public static IEnumerable<Sql> Win(Attempt attempt, TimeSpan took)
    {
        // The row is missing where a crash of the database forgot the start.
        const string Done = """
            INSERT INTO starfit.attempts (job, stage, unit, attempt, worker, started_at, finished_at, seconds, outcome)
            VALUES ($1, $2, $3, $4, $5, $6, now(), $7, 'done')
            ON CONFLICT (job, stage, unit, attempt)
            DO UPDATE SET worker = $5, started_at = $6, finished_at = now(), seconds = $7, outcome = 'done', error = NULL
            """;
        const string Overtake = """
            UPDATE starfit.attempts SET finished_at = now(), outcome = 'overtaken'
            WHERE job = $1 AND stage = $2 AND unit = $3 AND outcome IS NULL
            """;
        (Guid job, string stage, int index) = attempt.Unit;
        return
        [
            new(Done, job, stage, index, attempt.Number, attempt.Worker, attempt.StartedAt, took.TotalSeconds),
            new(Overtake, job, stage, index),
        ];
    }

    /// <summary>The statement that closes the open attempts of a job that ends.</summary>
    public static Sql Interrupt(Guid job) =>
        new("UPDATE starfit.attempts SET finished_at = now(), outcome = 'interrupted' WHERE job = $1 AND outcome IS NULL", job);
}

using Npgsql;
using Starfit.Numerics.Common;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Datasets;

/// <summary>Which batches make up each data set. Whoever changes one holds the lock on its row.</summary>
internal sealed class DatasetStore(NpgsqlDataSource source)
{
    private const string SelectDatasets = """
        SELECT json_build_object(
            'name', name, 'domain', domain, 'created_at', created_at, 'batch_count', count(id), 'rows',
            coalesce(sum(rows_used), 0),
            'last_added_at', max(added_at), 'coverage', bit_or(coverage::bit(16200))::text)::text
        FROM starfit.datasets LEFT JOIN starfit.batches ON dataset = name
        """;

    private const string SelectBatches = """
        SELECT json_build_object(
            'id', id, 'sha256', sha256, 'options', options, 'summary', summary, 'date', dated, 'added_at', added_at)::text
        FROM starfit.batches
        """;

    /// <summary>A removed batch outlasts a request that has listed it and is about to link it.</summary>
    private const string Detach =
        "UPDATE starfit.batches SET dataset = NULL, summary = NULL, expires_at = now() + interval '1 minute' WHERE dataset = $1";

    public Task<IReadOnlyList<Dataset>> ListAsync(string? after, int limit, CancellationToken cancellation) =>
        source.RecordsAsync<Dataset>(
            new(SelectDatasets + " WHERE name > $1 GROUP BY name ORDER BY name LIMIT $2", after ?? "", limit), cancellation);

    /// <summary>The data set with its batches, which are those of one moment.</summary>
    public async Task<Dataset?> FindAsync(string name, CancellationToken cancellation) =>
        await source.RecordAsync<Dataset>(new(SelectDatasets + " WHERE name = $1 GROUP BY name", name), cancellation) is { } found
            ? found with { Batches = await BatchesAsync(name, cancellation) }
            : null;

    public Task<IReadOnlyList<Batch>> BatchesAsync(string name, CancellationToken cancellation) =>
        source.RecordsAsync<Batch>(new(SelectBatches + " WHERE dataset = $1 ORDER BY position", name), cancellation);

    /// <summary>The batch that holds the file with this hash.</summary>
    public Task<Batch?> HolderAsync(string name, string sha256, CancellationToken cancellation) =>
        source.RecordAsync<Batch>(new(SelectBatches + " WHERE dataset = $1 AND sha256 = $2", name, sha256), cancellation);

    /// <summary>An uploaded batch, which no other data set than <paramref name="name"/> has taken.</summary>
    public Task<Batch?> UploadAsync(string name, Guid id, CancellationToken cancellation) => source.RecordAsync<Batch>(
        new(SelectBatches + " WHERE id = $2 AND summary IS NOT NULL AND coalesce(dataset, $1) = $1", name, id), cancellation);

    /// <summary>
    /// Adds uploaded batches all at once, and creates the data set if need be. Those whose files it holds are left out.
    /// </summary>
    /// <exception cref="InputException">They lie on another domain.</exception>
    public async Task AddAsync(string name, IReadOnlyList<Batch> batches, DateTimeOffset? date, CancellationToken cancellation)
    {
        const string Open = """
            INSERT INTO starfit.datasets (name, domain) VALUES ($1, $2)
            ON CONFLICT (name) DO UPDATE SET name = $1 RETURNING domain
            """;
        const string Add = """
            UPDATE starfit.batches AS batch
            SET dataset = $1, position = nextval('starfit.batch_positions'), added_at = now(), dated = coalesce($3, now())
            WHERE id = $2 AND dataset IS NULL AND summary IS NOT NULL
              AND NOT EXISTS (SELECT FROM starfit.batches WHERE dataset = $1 AND sha256 = batch.sha256)
            """;
        static string DomainOf(Batch batch) => batch.Summary.Domain.ToString().ToLowerInvariant();

        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        string? domain = await connection.ScalarAsync<string>(new(Open, name, DomainOf(batches[0])), cancellation);
        if (batches.FirstOrDefault(batch => DomainOf(batch) != domain) is { } other)
        {
            throw new InputException(
                $"{other.File} was read with `domain` {DomainOf(other)}, and '{name}' has {domain}. Use another data set.");
        }

        await connection.BatchAsync(batches.Select(batch => new Sql(Add, name, batch.Id, date?.UtcDateTime)), cancellation);
        await transaction.CommitAsync(cancellation);
    }

    /// <summary>False where the data set has no such batch.</summary>
    public async Task<bool> RemoveBatchAsync(string name, Guid batch, CancellationToken cancellation) =>
        await source.ExecuteAsync(new(Detach + " AND id = $2", name, batch), cancellation) == 1;

    public Task RemoveAsync(string name, CancellationToken cancellation) => source.BatchAsync(
        [
            new("SELECT FROM starfit.datasets WHERE name = $1 FOR UPDATE", name),
            new(Detach, name),
            new("DELETE FROM starfit.datasets WHERE name = $1", name),
        ],
        cancellation);
}

using Npgsql;
using Starfit.Engine.Blocks;
using Starfit.Fitting.Inputs;
using Starfit.Storage.Blocks;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Datasets;

/// <summary>The blocks of batches, and the links through which a job reads blocks that are not its own.</summary>
internal sealed class BatchStore(NpgsqlDataSource source)
{
    /// <summary>How long an uploaded file may wait for the others of its command.</summary>
    private static readonly TimeSpan UploadTime = TimeSpan.FromDays(1);

    /// <summary>Starts a batch that is in no data set, so that nobody sees it.</summary>
    public async Task<Guid> BeginAsync(string sha256, IReadOnlyList<string> options, CancellationToken cancellation)
    {
        const string Begin = "INSERT INTO starfit.batches (id, sha256, options, expires_at) VALUES ($1, $2, $3, now() + $4)";
        var id = Guid.CreateVersion7();
        await source.ExecuteAsync(new(Begin, id, sha256, options.ToArray(), UploadTime), cancellation);
        return id;
    }

    public Task AddBlockAsync(Guid batch, int index, byte[] block, CancellationToken cancellation) => source.BatchAsync(
        [
            // Finishing the batch waits for the disk, and so for all that was written before.
            new("SELECT set_config('synchronous_commit', 'off', true)"),
            .. BlockStore.Chunks(block.Length).Select((range, chunk) => new Sql(
                "INSERT INTO starfit.batch_blocks (batch, block, chunk, length, data) VALUES ($1, $2, $3, $4, $5)",
                batch, index, chunk, block.Length, (ReadOnlyMemory<byte>)block.AsMemory(range))),
        ],
        cancellation);

    /// <summary>False where a block is missing, as after a crash of the database.</summary>
    public async Task<bool> FinishAsync(Guid batch, StoredInput summary, CoverageMap? coverage, CancellationToken cancellation)
    {
        const string Finish = """
            UPDATE starfit.batches SET summary = $2::json, rows_used = $3, coverage = $4::text::varbit
            WHERE id = $1 AND (SELECT count(*) FROM starfit.batch_blocks WHERE batch = $1 AND chunk = 0) = $5
            """;
        return await source.ExecuteAsync(
            new(Finish, batch, Queries.ToJson(summary), summary.RowsUsed, coverage?.ToString(), summary.Blocks),
            cancellation) == 1;
    }

    /// <summary>Lets a batch go as soon as neither a data set nor a job holds it.</summary>
    public Task ExpireAsync(Guid batch, CancellationToken cancellation) =>
        source.ExecuteAsync(new("UPDATE starfit.batches SET expires_at = now() WHERE id = $1", batch), cancellation);

    /// <summary>Null where the batch has gone.</summary>
    public byte[]? Read(Guid batch, int index) => BlockStore.Read(
        source,
        new("SELECT length, data FROM starfit.batch_blocks WHERE batch = $1 AND block = $2 ORDER BY chunk", batch, index));

    /// <summary>Makes the batches' blocks the inputs from <paramref name="first"/> on, unless the job has started.</summary>
    public Task<bool> LinkAsync(Guid job, int first, IEnumerable<Batch> batches, CancellationToken cancellation)
    {
        const string Link = """
            INSERT INTO starfit.links (job, input, batch, source_unit)
            SELECT $1, $2 + number - 1, batch, block
            FROM unnest($3::uuid[], $4::integer[]) WITH ORDINALITY AS given (batch, block, number)
            """;
        (Guid Batch, int Block)[] blocks =
            [.. batches.SelectMany(batch => Enumerable.Range(0, batch.Summary.Blocks).Select(block => (batch.Id, block)))];
        return LinkAsync(
            job, first, new Sql(
                Link, job, first, Array.ConvertAll(blocks, each => each.Batch), Array.ConvertAll(blocks, each => each.Block)),
            cancellation);
    }

    /// <summary>The same for blocks of the job <paramref name="owner"/>.</summary>
    public Task<bool> LinkAsync(Guid job, int first, Guid owner, BlockId[] blocks, CancellationToken cancellation)
    {
        const string Link = """
            INSERT INTO starfit.links (job, input, source, source_stage, source_unit, source_part)
            SELECT $1, $2 + number - 1, $3, stage, unit, part
            FROM unnest($4::text[], $5::integer[], $6::integer[]) WITH ORDINALITY AS given (stage, unit, part, number)
            """;
        T[] Column<T>(Converter<BlockId, T> field) => Array.ConvertAll(blocks, field);
        return LinkAsync(
            job, first, new Sql(Link, job, first, owner, Column(id => id.Stage), Column(id => id.Unit), Column(id => id.Part)),
            cancellation);
    }

    /// <summary>Removes the links of jobs that will not run again, and then the batches that nothing holds.</summary>
    public Task CollectGarbageAsync(CancellationToken cancellation) => source.BatchAsync(
        [
            new("""
                DELETE FROM starfit.links USING starfit.jobs
                WHERE id = job AND finished_at IS NOT NULL AND retry_until IS NULL
                """),
            new("""
                DELETE FROM starfit.batches
                WHERE dataset IS NULL AND expires_at < now() AND NOT EXISTS (SELECT FROM starfit.links WHERE batch = id)
                """),
        ],
        cancellation);

    /// <summary>Later inputs go, so that a repeat which finds fewer blocks leaves none behind.</summary>
    private async Task<bool> LinkAsync(Guid job, int first, Sql insert, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        if (!await BlockStore.LockForInputsAsync(connection, job, cancellation))
            return false;
        await connection.BatchAsync(
            [
                new("DELETE FROM starfit.links WHERE job = $1 AND input >= $2", job, first),
                new("DELETE FROM starfit.blocks WHERE job = $1 AND stage = 'input' AND unit >= $2", job, first),
                insert,
            ],
            cancellation);
        await transaction.CommitAsync(cancellation);
        return true;
    }
}

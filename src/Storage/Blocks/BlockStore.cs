using System.Buffers;
using System.Data;
using Npgsql;
using Starfit.Engine.Blocks;
using Starfit.Storage.Postgres;

namespace Starfit.Storage.Blocks;

/// <summary>The blocks of all jobs. Every access names the job, so no job can reach another's.</summary>
internal sealed class BlockStore(NpgsqlDataSource source)
{
    /// <summary>The server holds several copies of a value while it handles it, so values are kept this small.</summary>
    public const int ChunkBytes = 4 << 20;

    /// <summary>The chunks of the input <c>$2</c> of the job <c>$1</c>, wherever it is stored.</summary>
    private const string InputChunks = """
        SELECT length, data FROM (
            SELECT chunk, length, data FROM starfit.blocks WHERE job = $1 AND stage = 'input' AND unit = $2 AND part = 0
            UNION ALL
            SELECT chunk, length, data FROM starfit.links JOIN starfit.batch_blocks USING (batch)
            WHERE job = $1 AND input = $2 AND block = source_unit
            UNION ALL
            SELECT chunk, length, data FROM starfit.links JOIN starfit.blocks AS kept
                ON (kept.job, stage, unit, part) = (source, source_stage, source_unit, source_part)
            WHERE links.job = $1 AND input = $2) AS chunks
        ORDER BY chunk
        """;

    private long _bytesRead;

    /// <summary>What the sources from <see cref="Of"/> have fetched so far.</summary>
    public long BytesRead => Interlocked.Read(ref _bytesRead);

    /// <summary>All that plans and units know of where blocks lie. A read blocks the calling thread.</summary>
    public IBlockSource Of(Guid job) => new JobBlocks(this, job);

    /// <summary>Joins the chunks that a query gives as length and data. Null where it gives none.</summary>
    public static byte[]? Read(NpgsqlDataSource source, Sql chunks)
    {
        using NpgsqlConnection connection = source.OpenConnection();
        using NpgsqlCommand command = chunks.ToCommand(connection);
        using NpgsqlDataReader reader = command.ExecuteReader(CommandBehavior.SequentialAccess);
        byte[]? block = null;
        for (int filled = 0; reader.Read();)
        {
            block ??= GC.AllocateUninitializedArray<byte>(reader.GetInt32(0));
            using Stream chunk = reader.GetStream(1);
            int length = (int)chunk.Length;
            chunk.ReadExactly(block, filled, length);
            filled += length;
        }

        return block;
    }

    /// <exception cref="MissingBlockException">The job has no such block.</exception>
    public async Task CopyToAsync(Guid job, BlockId id, Stream target, CancellationToken cancellation)
    {
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlCommand command = SelectChunks(job, id).ToCommand(connection);
        await using NpgsqlDataReader reader = await command.ExecuteReaderAsync(CommandBehavior.SequentialAccess, cancellation);
        if (!reader.HasRows)
            throw new MissingBlockException(id);
        while (await reader.ReadAsync(cancellation))
        {
            await using Stream chunk = await reader.GetStreamAsync(1, cancellation);
            await chunk.CopyToAsync(target, cancellation);
        }
    }

    /// <summary>
    /// Stores an input whole or not at all, in place of any with the same index. False where the job is unknown or takes no more.
    /// </summary>
    public async Task<bool> PutInputAsync(Guid job, int index, Stream content, int length, CancellationToken cancellation)
    {
        var id = BlockId.Input(index);
        await using NpgsqlConnection connection = await source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        if (!await LockForInputsAsync(connection, job, cancellation))
            return false;

        await connection.ExecuteAsync(
            new("DELETE FROM starfit.blocks WHERE job = $1 AND stage = $2 AND unit = $3", job, id.Stage, index), cancellation);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(Math.Min(length, ChunkBytes));
        foreach ((int chunk, Range range) in Chunks(length).Index())
        {
            Memory<byte> data = buffer.AsMemory(0, range.GetOffsetAndLength(length).Length);
            await content.ReadExactlyAsync(data, cancellation);
            await connection.ExecuteAsync(InsertChunk(job, id, chunk, length, data), cancellation);
        }

        ArrayPool<byte>.Shared.Return(buffer);
        await transaction.CommitAsync(cancellation);
        return true;
    }

    /// <summary>Keeps a job from starting or ending during the caller's transaction. False where it takes no inputs.</summary>
    public static Task<bool> LockForInputsAsync(NpgsqlConnection connection, Guid job, CancellationToken cancellation) =>
        connection.ScalarAsync<bool>(
            new("SELECT true FROM starfit.jobs WHERE id = $1 AND spec IS NULL AND finished_at IS NULL FOR KEY SHARE", job),
            cancellation);

    /// <summary>The bytes of a job's inputs, but for the one at <paramref name="index"/>.</summary>
    public async Task<long> OtherInputBytesAsync(Guid job, int index, CancellationToken cancellation)
    {
        const string Sum = "SELECT sum(length) FROM starfit.blocks WHERE job = $1 AND stage = $2 AND unit <> $3 AND chunk = 0";
        return await source.ScalarAsync<long>(new(Sum, job, BlockId.InputStage, index), cancellation);
    }

    /// <summary>Removes the blocks of some stages. Their units stay finished.</summary>
    public async Task ReleaseAsync(Guid job, string[] stages, CancellationToken cancellation)
    {
        // Blocks that a crash brings back go when the job ends, so the plan need not wait for the disk.
        await source.BatchAsync(
            [
                new("SELECT set_config('synchronous_commit', 'off', true)"),
                new("DELETE FROM starfit.blocks WHERE job = $1 AND stage = ANY ($2)", job, stages),
            ],
            cancellation);
    }

    /// <summary>The statements that store a block, for a transaction of the caller's.</summary>
    public static IEnumerable<Sql> Insert(Guid job, BlockId id, byte[] block) =>
        Chunks(block.Length).Select((range, chunk) => InsertChunk(job, id, chunk, block.Length, block.AsMemory(range)));

    /// <summary>An empty block has one empty chunk, which tells it from a missing one.</summary>
    public static IEnumerable<Range> Chunks(int length)
    {
        for (long start = 0; start == 0 || start < length; start += ChunkBytes)
            yield return (int)start..(int)Math.Min(length, start + ChunkBytes);
    }

    private static Sql InsertChunk(Guid job, BlockId id, int chunk, int length, ReadOnlyMemory<byte> data) => new(
        "INSERT INTO starfit.blocks (job, stage, unit, part, chunk, length, data) VALUES ($1, $2, $3, $4, $5, $6, $7)",
        job, id.Stage, id.Unit, id.Part, chunk, length, data);

    private static Sql SelectChunks(Guid job, BlockId id) => id == BlockId.Input(id.Unit)
        ? new(InputChunks, job, id.Unit)
        : new(
            "SELECT length, data FROM starfit.blocks WHERE job = $1 AND stage = $2 AND unit = $3 AND part = $4 ORDER BY chunk",
            job, id.Stage, id.Unit, id.Part);

    private byte[] Read(Guid job, BlockId id)
    {
        byte[] block = Read(source, SelectChunks(job, id)) ?? throw new MissingBlockException(id);
        Interlocked.Add(ref _bytesRead, block.Length);
        return block;
    }

    private sealed class JobBlocks(BlockStore store, Guid job) : IBlockSource
    {
        public byte[] Read(BlockId id) => store.Read(job, id);
    }
}

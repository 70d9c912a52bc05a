using System.Buffers;

namespace Starfit.Engine.Blocks;

/// <summary>
/// The blocks of one local job: in memory while they fit the budget, and otherwise in a nameless file for each stage.
/// </summary>
internal sealed class ScratchBlockStore(long budget) : IBlockStore, IDisposable
{
    // Inputs come first, and must leave room for what is made of them. Beyond this the system's cache holds them as well.
    private const long MaxInputBytes = 1 << 30;

    private readonly Lock _gate = new();
    private readonly Dictionary<BlockId, (byte[]? Bytes, IDistantBlock? Distant)> _blocks = [];
    private readonly Dictionary<string, SpillFile> _files = [];

    public long BytesInMemory { get; private set; }

    /// <summary>All that was ever added.</summary>
    public long Bytes { get; private set; }

    public void Add(BlockId id, byte[] block)
    {
        lock (_gate)
        {
            if (BytesInMemory + block.Length <= (id.Stage == BlockId.InputStage ? Math.Min(budget / 2, MaxInputBytes) : budget))
            {
                _blocks.Add(id, (block, null));
                BytesInMemory += block.Length;
                Bytes += block.Length;
                return;
            }
        }

        Add(id, Spill(id.Stage, block));
    }

    public void Add(BlockId id, IDistantBlock block)
    {
        lock (_gate)
        {
            _blocks.Add(id, (null, block));
            Bytes += block.Length;
        }
    }

    public byte[] Read(BlockId id)
    {
        (byte[]? bytes, IDistantBlock? distant) = Find(id);
        if (bytes is null)
            distant!.CopyTo(bytes = GC.AllocateUninitializedArray<byte>(distant.Length));
        return bytes;
    }

    public void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use)
    {
        (byte[]? bytes, IDistantBlock? distant) = Find(id);
        if (distant is null)
        {
            use(bytes);
            return;
        }

        byte[] rented = ArrayPool<byte>.Shared.Rent(distant.Length);
        distant.CopyTo(rented.AsSpan(0, distant.Length));
        use(rented.AsSpan(0, distant.Length));
        ArrayPool<byte>.Shared.Return(rented);
    }

    public void Release(string stage)
    {
        lock (_gate)
        {
            // A dictionary allows removals while it is enumerated.
            foreach ((BlockId id, (byte[]? bytes, _)) in _blocks)
            {
                if (id.Stage != stage)
                    continue;
                _blocks.Remove(id);
                BytesInMemory -= bytes?.Length ?? 0;
            }

            if (_files.Remove(stage, out SpillFile? spilled))
                spilled.Dispose();
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _blocks.Clear();
            foreach (SpillFile file in _files.Values)
                file.Dispose();
        }
    }

    private (byte[]? Bytes, IDistantBlock? Distant) Find(BlockId id)
    {
        lock (_gate)
            return _blocks.TryGetValue(id, out (byte[]?, IDistantBlock?) block) ? block : throw new MissingBlockException(id);
    }

    private IDistantBlock Spill(string stage, byte[] block)
    {
        try
        {
            SpillFile file;
            lock (_gate)
                file = _files.GetValueOrDefault(stage) ?? (_files[stage] = new SpillFile());
            return file.Append(block);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot write scratch data under {Path.GetTempPath()}: {error.Message.TrimEnd('.')}. "
                + "Set TMPDIR to a folder with room.");
        }
    }
}

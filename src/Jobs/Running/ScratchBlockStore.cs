using Microsoft.Win32.SafeHandles;
using Starfit.Formats.Tables;
using Starfit.Jobs.Planning;
using Starfit.Numerics;

namespace Starfit.Jobs.Running;

/// <summary>
/// The blocks of one local job: in memory while they fit the budget, and otherwise in a nameless file for each stage.
/// </summary>
internal sealed class ScratchBlockStore(long budget) : IDisposable
{
    // Inputs come first, and must leave room for what is made of them. Beyond this the system's cache holds them as well.
    private const long MaxInputBytes = 1 << 30;

    private readonly Lock _gate = new();
    private readonly Dictionary<BlockId, (byte[]? Bytes, IDistantBlock? Distant)> _blocks = [];
    private readonly Dictionary<string, (FileStream File, long Length)> _files = [];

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
                BytesInMemory = BytesInMemory + block.Length;
                Bytes = Bytes + block.Length;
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

    /// <inheritdoc cref="IUnitContext.Borrow"/>
    public void Borrow(BlockId id, Action<ReadOnlySpan<byte>> use)
    {
        (byte[]? bytes, IDistantBlock? distant) = Find(id);
        using Rented<byte> rented = new(distant?.Length ?? 0);
        distant?.CopyTo(rented.Span);
        use(bytes ?? rented.Span);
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

            if (_files.Remove(stage, out (FileStream File, long) spilled))
                spilled.File.Dispose();
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _blocks.Clear();
            foreach ((FileStream file, _) in _files.Values)
                file.Dispose();
        }
    }

    private (byte[]? Bytes, IDistantBlock? Distant) Find(BlockId id)
    {
        lock (_gate)
            return _blocks.TryGetValue(id, out (byte[]?, IDistantBlock?) block) ? block : throw new MissingBlockException(id);
    }

    private Spilled Spill(string stage, byte[] block)
    {
        try
        {
            Spilled place;
            lock (_gate)
            {
                (FileStream file, long length) = _files.TryGetValue(stage, out var open) ? open : (ScratchFile.Create(), 0);
                _files[stage] = (file, length + block.Length);
                place = new Spilled(file.SafeFileHandle, length, block.Length);
            }

            RandomAccess.Write(place.File, block, place.Offset);
            return place;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ComputationException(
                $"Cannot write scratch data under {Path.GetTempPath()}: {error.Message.TrimEnd('.')}. "
                + "Set TMPDIR to a folder with room.");
        }
    }

    private sealed record Spilled(SafeFileHandle File, long Offset, int Length) : IDistantBlock
    {
        public void CopyTo(Span<byte> target) => ScratchFile.ReadExactly(File, target, Offset);
    }
}

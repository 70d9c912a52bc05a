using System.Globalization;
using Starfit.Jobs.Planning;
using Starfit.Numerics;

namespace Starfit.Jobs.Running;

/// <summary>The blocks of one local job: in memory while they fit the budget, and otherwise in a private folder.</summary>
internal sealed class ScratchBlockStore(long budget) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Dictionary<BlockId, (byte[]? Bytes, string? Path)> _blocks = [];
    private long _bytesInMemory;
    private long _files;

    /// <summary>Null until a block is spilled.</summary>
    public string? Folder { get; private set; }

    /// <summary>All that was ever added.</summary>
    public long Bytes { get; private set; }

    public void Add(BlockId id, byte[] block)
    {
        lock (_gate)
        {
            Bytes += block.Length;
            if (_bytesInMemory + block.Length <= budget)
            {
                _blocks.Add(id, (block, null));
                _bytesInMemory += block.Length;
                return;
            }
        }

        string path = Spill(block);
        lock (_gate)
            _blocks.Add(id, (null, path));
    }

    public byte[] Read(BlockId id)
    {
        (byte[]? Bytes, string? Path) block;
        lock (_gate)
        {
            if (!_blocks.TryGetValue(id, out block))
                throw new MissingBlockException(id);
        }

        return block.Bytes ?? File.ReadAllBytes(block.Path!);
    }

    public void Release(string stage)
    {
        lock (_gate)
        {
            // A dictionary allows removals while it is enumerated.
            foreach ((BlockId id, (byte[]? bytes, string? path)) in _blocks)
            {
                if (id.Stage != stage)
                    continue;
                _blocks.Remove(id);
                _bytesInMemory -= bytes?.Length ?? 0;
                if (path is not null)
                    File.Delete(path);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _blocks.Clear();
            if (Directory.Exists(Folder))
                Directory.Delete(Folder, recursive: true);
        }
    }

    private string Spill(byte[] block)
    {
        try
        {
            string path;
            lock (_gate)
            {
                Folder ??= Directory.CreateTempSubdirectory("starfit-").FullName;
                path = Path.Combine(Folder, (_files++).ToString(CultureInfo.InvariantCulture));
            }

            File.WriteAllBytes(path, block);
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ComputationException(
                $"Cannot write scratch data under {Path.GetTempPath()}: {error.Message.TrimEnd('.')}. "
                + "Set TMPDIR to a folder with room, or raise --memory.");
        }
    }
}

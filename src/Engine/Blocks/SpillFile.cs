using Microsoft.Win32.SafeHandles;

namespace Starfit.Engine.Blocks;

/// <summary>Blocks end to end in a nameless file in <c>TMPDIR</c>, which goes with the process however that ends.</summary>
internal sealed class SpillFile : IDisposable
{
    private readonly SafeFileHandle _file;
    private long _length;

    public SpillFile()
    {
        string path = Path.GetTempFileName();
        _file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
    }

    /// <summary>Many threads may append at once.</summary>
    public IDistantBlock Append(byte[] block)
    {
        long offset = Interlocked.Add(ref _length, block.Length) - block.Length;
        RandomAccess.Write(_file, block, offset);
        return new Spilled(_file, offset, block.Length);
    }

    public void Dispose() => _file.Dispose();

    private sealed record Spilled(SafeFileHandle File, long Offset, int Length) : IDistantBlock
    {
        public void CopyTo(Span<byte> target)
        {
            for (int done = 0, read; done < target.Length; done += read)
            {
                if ((read = RandomAccess.Read(File, target[done..], Offset + done)) == 0)
                    throw new EndOfStreamException();
            }
        }
    }
}

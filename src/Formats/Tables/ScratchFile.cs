using Microsoft.Win32.SafeHandles;

namespace Starfit.Formats.Tables;

internal static class ScratchFile
{
    /// <summary>An open file in <c>TMPDIR</c> that has no name, and so goes with the process however that ends.</summary>
    public static FileStream Create()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16);
        File.Delete(path);
        return file;
    }

    /// <summary>Reads from a place in any file, as many threads may at once.</summary>
    public static void ReadExactly(SafeFileHandle file, Span<byte> bytes, long offset)
    {
        while (!bytes.IsEmpty)
        {
            int read = RandomAccess.Read(file, bytes, offset);
            if (read == 0)
                throw new EndOfStreamException();
            bytes = bytes[read..];
            offset += read;
        }
    }
}

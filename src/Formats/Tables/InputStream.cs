using System.IO.Compression;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Tables;

/// <summary>
/// The bytes of a file, a pipe or standard input, unpacked if they are gzipped, with the first few open to view.
/// </summary>
internal sealed class InputStream : Stream
{
    public const string StandardInput = "-";

    /// <summary>Tables unpack to some 3 to 20 times their size, and nothing but one repeated byte to 1,000 times.</summary>
    public const int MaxInflation = 500;

    /// <summary>Up to this size, unpacked data may have any ratio to the packed.</summary>
    public const int FreeBytes = 1 << 28;

    private const int StartLength = 512;

    private readonly Stream _file;
    private readonly Stream _source;
    private readonly byte[] _start;
    private readonly InputStream? _packed;
    private int _startTaken;
    private long _bytesRead;

    // Without this, GZipStream takes the end of a file that was cut short for the end of the data.
    static InputStream() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    private InputStream(string name, Stream file, Stream source, InputStream? packed = null)
    {
        Name = name;
        _file = file;
        _source = source;
        _packed = packed;
        byte[] start = new byte[StartLength];
        _start = start[..source.ReadAtLeast(start, StartLength, throwOnEndOfStream: false)];
    }

    public string Name { get; }

    public ReadOnlySpan<byte> Start => _start;

    public bool IsCompressed => _source != _file;

    /// <summary>Whether the same bytes can be had again, in any order, by opening the path.</summary>
    public bool IsPlainFile => _file.CanSeek && !IsCompressed;

    public double Progress => _file.CanSeek && _file.Length > 0 ? (double)_file.Position / _file.Length : 0;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public static string NameOf(string path) => path == StandardInput ? "standard input" : path;

    /// <summary>Whether the path is a file with bytes in it, and not a pipe, which can be read only once.</summary>
    public static bool CanReopen(string path) => path != StandardInput && File.Exists(path)
        && (File.ResolveLinkTarget(path, true) ?? new FileInfo(path)) is FileInfo { Exists: true, Length: > 0 };

    public static InputStream Open(string path)
    {
        string name = NameOf(path);
        Stream? file = null;
        try
        {
            file = path == StandardInput
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 0, FileOptions.SequentialScan);
            var plain = new InputStream(name, file, file);
            return plain.Start is [0x1F, 0x8B, 0x08, ..]
                ? new InputStream(name, file, new GZipStream(plain, CompressionMode.Decompress), plain)
                : plain;
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or InvalidDataException or ArgumentException)
        {
            file?.Dispose();
            throw error switch
            {
                InvalidDataException => Damaged(name, error),
                _ when Directory.Exists(path) => new InputException($"{name} is a folder. Name the files in it."),
                _ when !File.Exists(path) => new InputException($"{name}: no such file."),
                _ => new InputException($"{name} cannot be read: {error.Message}", error),
            };
        }
    }

    /// <summary>
    /// All the bytes, for a reader that must seek; it takes over from this stream, from which nothing may have been read. What is
    /// piped or gzipped is first copied to a scratch file.
    /// </summary>
    public Stream Seekable()
    {
        if (IsPlainFile)
        {
            _file.Position = 0;
            return new BufferedStream(_file, 1 << 13);
        }

        FileStream copy = ScratchFile.Create();
        try
        {
            using (this)
                CopyTo(copy, 1 << 20);
            copy.Position = 0;
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>The file as it is now, as rows of so many doubles; null unless it <see cref="IsPlainFile"/>.</summary>
    public RawFile? Describe(int width) => IsPlainFile && _file is FileStream file
        ? new RawFile(Name, file.Name, file.Length, File.GetLastWriteTimeUtc(file.SafeFileHandle), width)
        : null;

    public override int Read(Span<byte> buffer)
    {
        if (_startTaken < _start.Length)
        {
            int count = Math.Min(buffer.Length, _start.Length - _startTaken);
            _start.AsSpan(_startTaken, count).CopyTo(buffer);
            _startTaken += count;
            return count;
        }

        try
        {
            int count = _source.Read(buffer);
            _bytesRead += count;
            return _bytesRead > FreeBytes && _bytesRead / MaxInflation > _packed?._bytesRead
                ? throw new InputException(
                    $"{Name} unpacks to more than {MaxInflation} times its size. If that is right, unpack it with gunzip first.")
                : count;
        }
        catch (InvalidDataException error)
        {
            throw Damaged(Name, error);
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _source.Dispose();
        base.Dispose(disposing);
    }

    private static InputException Damaged(string name, Exception error) =>
        new($"{name}: the gzip data are damaged or cut short. Fetch the file again.", error);
}

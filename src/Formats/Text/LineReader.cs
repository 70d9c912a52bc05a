using System.Text;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Text;

/// <summary>
/// Cuts text in any Unicode encoding, and with any line ending, into lines of UTF-8 bytes without copying them.
/// </summary>
internal sealed class LineReader
{
    public const int MaxLineBytes = 1 << 20;

    private readonly string _name;
    private readonly Stream _source;
    private readonly byte[] _buffer = GC.AllocateUninitializedArray<byte>(MaxLineBytes);
    private readonly byte _newline = (byte)'\n';
    private int _lineStart;
    private int _next;
    private int _end;
    private bool _exhausted;

    public LineReader(InputStream stream)
    {
        _name = stream.Name;
        Encoding = DetectEncoding(stream.Start);
        _source = Encoding is null ? stream : Encoding.CreateTranscodingStream(stream, Encoding, Encoding.UTF8, leaveOpen: true);
        Refill();
        if (Unread.StartsWith(Encoding.UTF8.Preamble))
            _next += Encoding.UTF8.Preamble.Length;
        if (Unread.Contains((byte)0))
            throw new InputException($"{_name} is not text, netCDF or Parquet. Name rows of raw doubles NAME.f64.");
        if (Unread.Count((byte)'\r') > 4 * Unread.Count((byte)'\n'))
            _newline = (byte)'\r';
    }

    /// <summary>The encoding, unless it is UTF-8 or a code page, which agree on all that numbers are made of.</summary>
    public Encoding? Encoding { get; }

    /// <summary>The number, from 1, of the last line that was read.</summary>
    public long Number { get; private set; }

    private ReadOnlySpan<byte> Unread => _buffer.AsSpan(_next, _end - _next);

    /// <summary>The whole lines that are already in memory, left unread.</summary>
    public IEnumerable<byte[]> Preview()
    {
        for (int start = _next; start < _end;)
        {
            int stop = Array.IndexOf(_buffer, _newline, start, _end - start);
            if (stop < 0 && !_exhausted)
            {
                if (start == _next)
                    throw TooLong();
                yield break;
            }

            stop = stop < 0 ? _end : stop;
            yield return WithoutEnding(start, stop).ToArray();
            start = stop + 1;
        }
    }

    /// <summary>Gives the next line without its ending. The span lasts until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        _lineStart = _next;
        return TryExtend(out line);
    }

    /// <summary>Gives the last line again with the next one joined to it, for a quoted cell that holds a line break.</summary>
    public bool TryExtend(out ReadOnlySpan<byte> line)
    {
        int length;
        while ((length = Unread.IndexOf(_newline)) < 0)
        {
            if (_exhausted)
            {
                length = _end - _next;
                if (length > 0)
                    break;
                line = default;
                return false;
            }

            Refill();
        }

        line = WithoutEnding(_lineStart, _next + length);
        _next = Math.Min(_next + length + 1, _end);
        Number++;
        return true;
    }

    private static Encoding? DetectEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ => UnmarkedUtf16(start),
    };

    /// <summary>Each digit of UTF-16 has a zero byte, always on the same side; a title in another script may have none.</summary>
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> start)
    {
        Span<int> zeros = [0, 0];
        for (int at = 0; at < start.Length; at++)
            zeros[at % 2] += start[at] == 0 ? 1 : 0;
        int more = Math.Max(zeros[0], zeros[1]);
        int fewer = Math.Min(zeros[0], zeros[1]);
        return 8 * more <= start.Length || more < 8 * fewer ? null
            : more == zeros[1] ? Encoding.Unicode
            : Encoding.BigEndianUnicode;
    }

    private ReadOnlySpan<byte> WithoutEnding(int start, int stop)
    {
        // 0x1A is the end-of-file mark of DOS.
        while (stop > start && _buffer[stop - 1] is (byte)'\r' or 0x1A)
            stop--;
        return _buffer.AsSpan(start, stop - start);
    }

    private void Refill()
    {
        if (_end - _lineStart == _buffer.Length)
            throw TooLong();
        _buffer.AsSpan(_lineStart, _end - _lineStart).CopyTo(_buffer);
        _next -= _lineStart;
        _end -= _lineStart;
        _lineStart = 0;
        _end += _source.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
        _exhausted = _end < _buffer.Length;
    }

    private InputException TooLong() =>
        new($"{_name}, line {Number + 1}: a row is longer than {MaxLineBytes >> 20} MB. Look for lost line breaks.");
}

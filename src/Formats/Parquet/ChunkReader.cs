using System.IO.Hashing;
using System.Numerics;
using Starfit.Formats.Tables;

namespace Starfit.Formats.Parquet;

/// <summary>Reads one column's chunk of each row group in turn, and holds one page of it at a time.</summary>
internal sealed class ChunkReader(Stream file, ParquetColumn column)
{
    /// <summary>Writers aim at pages of 1 MB, but some make one of each chunk.</summary>
    public const int MaxPageBytes = 1 << 29;

    /// <summary>The header of a page of numbers takes under 200 bytes.</summary>
    private const int HeaderWindow = 1024;

    private readonly long _fileLength = file.Length;
    private readonly byte[] _header = new byte[HeaderWindow];
    private byte[] _stored = [];
    private byte[] _unpacked = [];
    private byte[] _plain = [];
    private int[] _integers = [];
    private int[] _levels = [];
    private double[] _dictionary = [];
    private double[] _cells = [];
    private Memory<double> _unread;
    private Codec _codec;
    private long _position;
    private long _rowsLeft;
    private long _chunkBytes;

    public void Begin(ThriftStruct chunk, long rows)
    {
        if (chunk.Text(ChunkField.OtherFile) is { Length: > 0 })
            throw new NotSupportedException("rows that lie in other files");
        ThriftStruct details = chunk.Struct(ChunkField.Details) ?? throw new NotSupportedException("an encrypted column");
        ByteReader.Require(details.Count(DetailField.Cells) == rows && details.Count(DetailField.Type) == (long)column.Type);
        long data = details.Count(DetailField.FirstDataPage, _fileLength);

        // Some writers give 0 for a dictionary that they do not have.
        _position = details.Integer(DetailField.DictionaryPage) is long dictionary and > 0 ? Math.Min(data, dictionary) : data;
        _codec = (Codec)details.Count(DetailField.Codec, byte.MaxValue);
        _rowsLeft = rows;
        _chunkBytes = details.Count(DetailField.PlainBytes);
        _dictionary = [];
    }

    public void Read(Span<double> numbers)
    {
        while (!numbers.IsEmpty)
        {
            while (_unread.IsEmpty)
                ReadPage();
            int count = Math.Min(numbers.Length, _unread.Length);
            _unread.Span[..count].CopyTo(numbers);
            _unread = _unread[count..];
            numbers = numbers[count..];
        }
    }

    private static ArraySegment<T> Room<T>(ref T[] buffer, long length)
    {
        if (buffer.Length < length)
            buffer = GC.AllocateUninitializedArray<T>((int)length);
        return new ArraySegment<T>(buffer, 0, (int)length);
    }

    private static int WithinLimit(long count, int size) => count <= MaxPageBytes / Math.Max(1, size)
        ? (int)count
        : throw new NotSupportedException($"a page of more than {MaxPageBytes >> 20} MB");

    private void ReadPage()
    {
        file.Position = _position;
        var header = new ThriftStruct(_header.AsMemory(0, file.ReadAtLeast(_header, HeaderWindow, throwOnEndOfStream: false)));
        _position += header.Length();
        file.Position = _position;
        int storedBytes = WithinLimit(header.Count(PageField.StoredBytes, _fileLength - _position), 1);
        ArraySegment<byte> stored = Room(ref _stored, storedBytes);
        file.ReadExactly(stored);
        _position += stored.Count;
        ByteReader.Require(header.Integer(PageField.Checksum) is not { } sum || (uint)sum == Crc32.HashToUInt32(stored));

        int plainBytes = WithinLimit(header.Count(PageField.PlainBytes, Math.Max(_chunkBytes, stored.Count)), 1);
        ThriftStruct Part(int field) => header.Struct(field) ?? throw new InvalidDataException();
        switch ((PageType)header.Count(PageField.Type, byte.MaxValue))
        {
            case PageType.Dictionary:
                long entries = Part(PageField.Dictionary).Count(DataField.Cells, plainBytes / Math.Max(1, column.Size));
                _dictionary = new double[WithinLimit(entries, sizeof(double))];
                column.DecodePlain(Unpack(stored, plainBytes, _codec), _dictionary);
                break;
            case PageType.Data:
                ReadData(Part(PageField.Data), new ByteReader(Unpack(stored, plainBytes, _codec)));
                break;
            case PageType.DataV2:
                ReadDataV2(Part(PageField.DataV2), stored, plainBytes);
                break;
        }
    }

    private void ReadData(ThriftStruct page, ByteReader bytes)
    {
        if (column.OptionalLevels > 0 && page.Count(DataField.DefinitionEncoding) != (long)PageEncoding.RunLength)
            throw new NotSupportedException("the oldest encoding of nulls");
        ReadOnlySpan<byte> levels = column.OptionalLevels > 0 ? bytes.Counted() : [];
        Decode(page.Count(DataField.Cells, _rowsLeft), levels, page.Count(DataField.Encoding, byte.MaxValue), bytes.Rest);
    }

    /// <summary>In the second version the levels stand before the values, and are never compressed.</summary>
    private void ReadDataV2(ThriftStruct page, ArraySegment<byte> stored, int plainBytes)
    {
        int most = Math.Min(stored.Count, plainBytes);
        int start = (int)page.Count(DataV2Field.RepetitionBytes, most);
        int end = start + (int)page.Count(DataV2Field.DefinitionBytes, most - start);
        Decode(
            page.Count(DataV2Field.Cells, _rowsLeft), stored[start..end], page.Count(DataV2Field.Encoding, byte.MaxValue),
            Unpack(stored[end..], plainBytes - end, page.Flag(DataV2Field.IsCompressed) == false ? Codec.None : _codec));
    }

    private ReadOnlySpan<byte> Unpack(ArraySegment<byte> stored, int plainBytes, Codec codec)
    {
        if (codec == Codec.None)
            return stored;
        Span<byte> unpacked = Room(ref _unpacked, plainBytes);
        Decompression.Unpack(codec, stored, unpacked);
        return unpacked;
    }

    private void Decode(long rows, ReadOnlySpan<byte> packedLevels, long encoding, ReadOnlySpan<byte> values)
    {
        _unread = Room(ref _cells, WithinLimit(rows, sizeof(double)));
        _rowsLeft -= rows;
        Span<double> cells = _unread.Span;
        Span<int> levels = Room(ref _levels, column.OptionalLevels > 0 ? rows : 0);
        PackedIntegers.DecodeRuns(packedLevels, BitOperations.Log2((uint)column.OptionalLevels) + 1, levels);
        int present = levels.IsEmpty ? cells.Length : levels.Count(column.OptionalLevels);
        if (present > 0)
            DecodeValues((PageEncoding)encoding, values, cells[..present]);

        // The values move up to their rows, last first, until no null is left below.
        for (int row = cells.Length - 1; row >= present; row--)
            cells[row] = levels[row] == column.OptionalLevels ? cells[--present] : MissingCell.Empty;
    }

    private void DecodeValues(PageEncoding encoding, ReadOnlySpan<byte> bytes, Span<double> numbers)
    {
        var reader = new ByteReader(bytes);
        switch (encoding)
        {
            case PageEncoding.Plain:
                column.DecodePlain(bytes, numbers);
                break;
            case PageEncoding.PlainDictionary or PageEncoding.RunLengthDictionary:
                int width = reader.Byte();
                LookUp(reader.Rest, width, _dictionary, numbers);
                break;
            case PageEncoding.RunLength when column.Type == PhysicalType.Boolean:
                LookUp(reader.Counted(), 1, [0, 1], numbers);
                break;
            case PageEncoding.DeltaBinaryPacked when column.Type is PhysicalType.Int32 or PhysicalType.Int64:
                PackedIntegers.DecodeDeltas(bytes, column.Size, Room(ref _plain, (long)numbers.Length * column.Size));
                column.DecodePlain(_plain, numbers);
                break;
            case PageEncoding.ByteStreamSplit when column.Size > 0:
                ByteReader.Require(bytes.Length == (long)numbers.Length * column.Size);
                column.DecodePlain(Interleave(bytes, numbers.Length), numbers);
                break;
            default:
                throw new NotSupportedException($"the encoding {encoding}");
        }
    }

    private void LookUp(ReadOnlySpan<byte> runs, int width, ReadOnlySpan<double> dictionary, Span<double> numbers)
    {
        Span<int> entries = Room(ref _integers, numbers.Length);
        PackedIntegers.DecodeRuns(runs, width, entries);
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = (uint)entries[i] < (uint)dictionary.Length ? dictionary[entries[i]] : throw new InvalidDataException();
    }

    /// <summary>Joins streams that hold the first byte of every value, the second byte of every value, and so on.</summary>
    private Span<byte> Interleave(ReadOnlySpan<byte> streams, int count)
    {
        Span<byte> plain = Room(ref _plain, streams.Length);
        for (int place = 0, from = 0; place < column.Size; place++)
        {
            for (int i = 0; i < count; i++)
                plain[(i * column.Size) + place] = streams[from++];
        }

        return plain;
    }
}

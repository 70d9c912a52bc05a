using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Starfit.Formats.Parquet;

/// <summary>Writes rows of doubles as Parquet: plain, uncompressed, and with one checksummed page to a chunk.</summary>
internal sealed class ParquetWriter
{
    /// <summary>A page of 1 MB, as is usual.</summary>
    private const int GroupRows = 1 << 17;

    private readonly Stream _stream;
    private readonly IReadOnlyList<string> _names;
    private readonly double[][] _columns;
    private readonly List<object> _groups = [];
    private long _position;
    private long _rows;
    private int _held;

    public ParquetWriter(Stream stream, IReadOnlyList<string> names)
    {
        _stream = stream;
        _names = names;
        _columns = [.. names.Select(_ => GC.AllocateUninitializedArray<double>(GroupRows))];
        Append(ParquetTable.Signature);
    }

    public void Write(ReadOnlySpan<double> row)
    {
        for (int column = 0; column < row.Length; column++)
            _columns[column][_held] = row[column];
        if (++_held == GroupRows)
            WriteGroup();
    }

    /// <summary>Writes the last rows and the footer, with the given metadata.</summary>
    public void Finish(IEnumerable<(string Key, string Text)> facts)
    {
        if (_held > 0)
            WriteGroup();
        byte[] footer = ThriftWriter.Encode(
        [
            (FileField.Version, 1),
            (FileField.Schema, List([
                Struct((SchemaField.Name, "schema"), (SchemaField.Children, _names.Count)),
                .. _names.Select(name => Struct(
                    (SchemaField.Type, (int)PhysicalType.Double), (SchemaField.Repetition, (int)Repetition.Required),
                    (SchemaField.Name, name)))])),
            (FileField.Rows, _rows),
            (FileField.Groups, _groups),
            (FileField.Facts, List(facts.Select(fact => Struct((FactField.Key, fact.Key), (FactField.Text, fact.Text))))),
            (FileField.Writer, "starfit"),
        ]);
        Append([.. footer, .. BitConverter.GetBytes(footer.Length), .. ParquetTable.Signature]);
    }

    private static (int, object)[] Struct(params (int, object)[] fields) => fields;

    private static List<object> List(params IEnumerable<object> members) => [.. members];

    private void WriteGroup()
    {
        long start = _position;
        List<object> chunks = List(_names.Select(WriteChunk));
        _groups.Add(Struct((GroupField.Chunks, chunks), (GroupField.Bytes, _position - start), (GroupField.Rows, (long)_held)));
        _rows += _held;
        _held = 0;
    }

    private (int, object)[] WriteChunk(string name, int column)
    {
        ReadOnlySpan<byte> values = MemoryMarshal.AsBytes(_columns[column].AsSpan(0, _held));
        long start = _position;
        Append(ThriftWriter.Encode(
        [
            (PageField.Type, (int)PageType.Data), (PageField.PlainBytes, values.Length), (PageField.StoredBytes, values.Length),
            (PageField.Checksum, (int)Crc32.HashToUInt32(values)),
            (PageField.Data, Struct(
                (DataField.Cells, _held), (DataField.Encoding, (int)PageEncoding.Plain),
                (DataField.DefinitionEncoding, (int)PageEncoding.RunLength),
                (DataField.RepetitionEncoding, (int)PageEncoding.RunLength))),
        ]));
        Append(values);
        return Struct((ChunkField.Offset, 0L), (ChunkField.Details, Struct(
            (DetailField.Type, (int)PhysicalType.Double), (DetailField.Encodings, List((int)PageEncoding.Plain)),
            (DetailField.Path, List(name)), (DetailField.Codec, (int)Codec.None), (DetailField.Cells, (long)_held),
            (DetailField.PlainBytes, _position - start), (DetailField.StoredBytes, _position - start),
            (DetailField.FirstDataPage, start))));
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        _stream.Write(bytes);
        _position += bytes.Length;
    }
}

using System.Buffers.Binary;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.Parquet;

/// <summary>An Apache Parquet file. Only the selected columns are read, a page at a time.</summary>
internal sealed class ParquetTable : Table
{
    /// <summary>With a column's name after it, the key of the file's metadata that holds the column's units.</summary>
    public const string UnitsKey = "units.";

    private const int MaxFooterBytes = 1 << 28;
    private const int MaxDepth = 32;

    private readonly Stream _file;
    private readonly List<Column> _columns = [];
    private readonly Dictionary<string, string?> _facts = [];
    private ThriftStruct _footer;
    private IEnumerator<ThriftStruct>? _groups;
    private (int Leaf, ChunkReader Reader)[] _readers = [];
    private long _rows;
    private long _leftInGroup;
    private long _firstRow;
    private int _count;

    /// <summary>Takes over a stream that can seek.</summary>
    public ParquetTable(string name, Stream file)
        : base(name)
    {
        _file = file;
        Guard(ReadFooter);
        RequirePlausible("it", _rows, file.Length);
    }

    public static ReadOnlySpan<byte> Signature => "PAR1"u8;

    public override string Format => "Parquet";

    public override IReadOnlyList<Column> Columns => _columns;

    public override bool CanRestart => true;

    public override double Progress => _rows == 0 ? 0 : (double)(_firstRow + _count) / _rows;

    /// <summary>Leaves out times, and the index that pandas saves beside a table.</summary>
    public override IEnumerable<Column> ValueCandidates() => base.ValueCandidates().Where(column =>
        column is ParquetColumn { IsTime: false } && !column.Name.StartsWith("__index_level_", StringComparison.Ordinal));

    public override void Select(IReadOnlyList<Column> columns)
    {
        if (columns.FirstOrDefault(column => column.Text is not null) is { } text)
            throw new InputException($"{Name}: {text.Label} does not hold plain numbers. Choose another column, or convert it.");
        _readers = [.. columns.Select(column => (column.Number - 1, new ChunkReader(_file, (ParquetColumn)column)))];
        _groups = _footer.List(FileField.Groups).GetEnumerator();
        _leftInGroup = 0;
        _firstRow = 0;
        _count = 0;
    }

    public override int Read(double[][] batch)
    {
        _firstRow += _count;
        Guard(() =>
        {
            while (_leftInGroup == 0 && _groups!.MoveNext())
                BeginGroup(_groups.Current);
            _count = (int)Math.Min(BatchRows, _leftInGroup);
            _leftInGroup -= _count;
            for (int slot = 0; slot < _readers.Length; slot++)
                _readers[slot].Reader.Read(batch[slot].AsSpan(0, _count));
        });
        return _count;
    }

    public override string Locate(int row) => $"row {_firstRow + row + 1}";

    public override void Dispose() => _file.Dispose();

    private void BeginGroup(ThriftStruct group)
    {
        ThriftStruct[] chunks = [.. group.List(GroupField.Chunks).Take(_columns.Count + 1)];
        _leftInGroup = group.Count(GroupField.Rows);
        if (_leftInGroup == 0)
            return;
        ByteReader.Require(chunks.Length == _columns.Count);
        foreach ((int leaf, ChunkReader reader) in _readers)
            reader.Begin(chunks[leaf], _leftInGroup);
    }

    /// <summary>The file ends with its description, the length of that, and the signature.</summary>
    private void ReadFooter()
    {
        byte[] tail = ReadBack(0, 8);
        int length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        ByteReader.Require(tail.AsSpan().EndsWith(Signature) && length is > 0 and <= MaxFooterBytes);
        _footer = new ThriftStruct(ReadBack(tail.Length, length));
        foreach (ThriftStruct fact in _footer.List(FileField.Facts))
            _facts[fact.Text(FactField.Key) ?? ""] = fact.Text(FactField.Text);

        using IEnumerator<ThriftStruct> schema = _footer.List(FileField.Schema).GetEnumerator();
        ByteReader.Require(schema.MoveNext());
        AddChildren(schema, [], 0, repeated: false);
        ByteReader.Require(_columns.Count > 0);
        foreach (ThriftStruct group in _footer.List(FileField.Groups))
            _rows += group.Count(GroupField.Rows, long.MaxValue - _rows);

        // Some writers leave the total at 0.
        long total = _footer.Count(FileField.Rows);
        ByteReader.Require(total == 0 || total == _rows);
    }

    private byte[] ReadBack(int fromEnd, int length)
    {
        ByteReader.Require((long)fromEnd + length <= _file.Length);
        byte[] bytes = new byte[length];
        _file.Position = _file.Length - fromEnd - length;
        _file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The schema is a tree, listed depth first. Adds the leaves under its current element.</summary>
    private void AddChildren(IEnumerator<ThriftStruct> schema, string[] parents, int optionalLevels, bool repeated)
    {
        for (long left = schema.Current.Count(SchemaField.Children); left > 0; left--)
        {
            ByteReader.Require(schema.MoveNext() && parents.Length < MaxDepth);
            ThriftStruct element = schema.Current;
            string[] path = [.. parents, element.Text(SchemaField.Name) ?? throw new InvalidDataException()];
            var repetition = (Repetition)element.Count(SchemaField.Repetition, (int)Repetition.Repeated);
            int levels = optionalLevels + (repetition == Repetition.Required ? 0 : 1);
            bool inList = repeated || repetition == Repetition.Repeated;
            if (element.Integer(SchemaField.Children) > 0)
                AddChildren(schema, path, levels, inList);
            else
                AddLeaf(string.Join('.', path), element, levels, inList);
        }
    }

    private void AddLeaf(string heading, ThriftStruct element, int optionalLevels, bool repeated)
    {
        if (_columns.Count == MaxColumns)
            throw new NotSupportedException($"more than {MaxColumns} columns");
        ByteReader.Require(heading.Length <= short.MaxValue);
        (string name, string? units) = ColumnNames.Split(heading);
        _columns.Add(new ParquetColumn(_columns.Count + 1, name, element, optionalLevels, repeated)
        {
            Heading = heading,
            Units = _facts.GetValueOrDefault(UnitsKey + heading) ?? units,
        });
    }

    private void Guard(Action read)
    {
        try
        {
            read();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{Name}: the Parquet file is damaged or cut short. Fetch it again.", error);
        }
        catch (NotSupportedException error)
        {
            throw new InputException(
                $"{Name} has {error.Message}, which Starfit does not read. Save it again with the defaults of pandas or DuckDB.",
                error);
        }
    }
}

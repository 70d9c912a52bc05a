using System.Buffers.Binary;
using Starfit.Formats.Tables;
using Starfit.Formats.Text;
using Starfit.Numerics.Common;

namespace Starfit.Formats.NetCdf;

/// <summary>A netCDF-3 file: classic (version 1), 64-bit offset (2) or 64-bit data (5).</summary>
internal sealed class ClassicFile : INetCdfFile
{
    public const int DimensionTag = 10;
    public const int VariableTag = 11;
    public const int AttributeTag = 12;
    public const int TextType = 2;

    private const int MaxRank = 32;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly long _fileLength;
    private readonly List<NetCdfVariable> _variables = [];
    private int _version;

    /// <summary>The bytes from one record to the next: the variables along the unlimited dimension take turns.</summary>
    private long _recordBytes;

    /// <summary>Takes over a stream that can seek.</summary>
    public ClassicFile(string path, Stream stream)
    {
        _path = path;
        _stream = stream;
        _fileLength = stream.Length;
        ReadHeader();
    }

    public string Format => "netCDF-3";

    public long Bytes => _fileLength;

    public IReadOnlyList<NetCdfVariable> Variables => _variables;

    public NetCdfVariable? Find(string name) => _variables.Find(variable => variable.Name == name);

    public void Dispose() => _stream.Dispose();

    private static long Padded(long bytes) => (bytes + 3) & ~3L;

    private void ReadHeader()
    {
        _version = ReadPadded(4)[3];
        Require(_version is 1 or 2 or 5);
        long records = ReadInteger(_version == 5);

        List<string> names = [];
        List<long> lengths = [];
        for (long left = ReadListLength(DimensionTag); left > 0; left--)
        {
            names.Add(ReadName());
            lengths.Add(ReadInteger(_version == 5));
        }

        ReadAttributes();
        List<long> recordParts = [];
        for (long left = ReadListLength(VariableTag); left > 0; left--)
        {
            string name = ReadName();
            long rank = ReadCount();
            Require(rank <= MaxRank);
            string[] dimensions = new string[rank];
            long[] shape = new long[rank];
            double elements = 1;
            for (int axis = 0; axis < rank; axis++)
            {
                long id = ReadCount();
                Require(id < names.Count && (axis == 0 || lengths[(int)id] > 0));
                dimensions[axis] = names[(int)id];
                shape[axis] = lengths[(int)id];
                elements *= Math.Max(shape[axis], 1);
            }

            Dictionary<string, object> attributes = ReadAttributes();
            (NumberType? type, int size) = ReadType();
            ReadPadded(_version == 5 ? 8 : 4);
            long begin = ReadInteger(_version != 1);
            bool inRecords = rank > 0 && shape[0] == 0;
            Require((inRecords && records == 0) || begin + elements * size * (inRecords ? records : 1) <= _fileLength);
            if (inRecords)
            {
                shape[0] = records;
                recordParts.Add((long)elements * size);
            }

            if (type is not null && rank > 0)
                _variables.Add(new Variable(this, name, type.Value, shape, dimensions, attributes, begin, (long)elements));
        }

        foreach (long bytes in recordParts)
            _recordBytes += recordParts.Count == 1 ? bytes : Padded(bytes);
    }

    private Dictionary<string, object> ReadAttributes()
    {
        Dictionary<string, object> attributes = [];
        for (long left = ReadListLength(AttributeTag); left > 0; left--)
        {
            string name = ReadName();
            (NumberType? type, int size) = ReadType();
            byte[] bytes = ReadPadded(ReadCount() * size);
            type?.ReverseBytes(bytes);
            attributes[name] = type?.Decode(bytes) ?? (object)Cells.Decode(bytes.AsSpan().TrimEnd((byte)0));
        }

        return attributes;
    }

    /// <summary>The type is null for text.</summary>
    private (NumberType? Type, int Size) ReadType()
    {
        long code = ReadInteger(wide: false);
        Require(code is >= 1 and <= (long)NumberType.UnsignedLong);
        return code == TextType ? (null, 1) : ((NumberType)code, ((NumberType)code).Size());
    }

    private long ReadListLength(int tag)
    {
        long found = ReadInteger(wide: false);
        long length = ReadCount();
        Require(found == tag || (found == 0 && length == 0));
        return length;
    }

    private string ReadName() => Cells.Decode(ReadPadded(ReadCount()));

    /// <summary>Reads a count of things in the header, of which there cannot be more than the file has bytes.</summary>
    private long ReadCount()
    {
        long count = ReadInteger(_version == 5);
        Require(count <= Math.Min(_fileLength, 1 << 24));
        return count;
    }

    private long ReadInteger(bool wide)
    {
        long number = wide
            ? BinaryPrimitives.ReadInt64BigEndian(ReadPadded(8))
            : BinaryPrimitives.ReadUInt32BigEndian(ReadPadded(4));
        Require(number >= 0);
        return number;
    }

    private byte[] ReadPadded(long length)
    {
        Require(_stream.Position + Padded(length) <= _fileLength);
        byte[] bytes = new byte[length];
        _stream.ReadExactly(bytes);
        _stream.Position += Padded(length) - length;
        return bytes;
    }

    private void Require(bool condition)
    {
        if (!condition)
            throw new InputException($"{_path}: the netCDF file is damaged or cut short. Fetch it again.");
    }

    /// <summary><paramref name="run"/> elements lie together: one record's, or all of them.</summary>
    private sealed class Variable(
        ClassicFile file, string name, NumberType type, long[] shape, string[] dimensions, Dictionary<string, object> attributes,
        long begin, long run) : NetCdfVariable(name, type, shape)
    {
        private byte[] _bytes = [];

        public override string[] Dimensions => dimensions;

        public override string? TextAttribute(string name) => attributes.GetValueOrDefault(name) as string;

        public override double[] NumberAttribute(string name) => attributes.GetValueOrDefault(name) as double[] ?? [];

        public override void Read(long first, Span<double> numbers)
        {
            int size = Type.Size();
            if (_bytes.Length < numbers.Length * size)
                _bytes = new byte[numbers.Length * size];
            for (int done = 0; done < numbers.Length;)
            {
                (long record, long offset) = Math.DivRem(first + done, run);
                int count = (int)Math.Min(numbers.Length - done, run - offset);
                long position = begin + record * file._recordBytes + offset * size;
                file.Require(position >= 0 && position + (long)count * size <= file._fileLength);
                file._stream.Position = position;
                file._stream.ReadExactly(_bytes, done * size, count * size);
                done += count;
            }

            Type.ReverseBytes(_bytes.AsSpan(0, numbers.Length * size));
            Type.Decode(_bytes, numbers);
        }
    }
}

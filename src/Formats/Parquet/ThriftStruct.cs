using System.Text;

namespace Starfit.Formats.Parquet;

/// <summary>The types of Thrift's compact protocol, in which Parquet describes itself.</summary>
internal enum ThriftType
{
    Stop, True, False, Byte, Short, Int, Long, Double, Binary, List, Set, Map, Struct, Uuid,
}

/// <summary>
/// A Thrift structure that is read where it lies. Each field is sought by its number, so no count in the file decides an
/// allocation. A field that is absent, or of another type, is null.
/// </summary>
internal readonly struct ThriftStruct(ReadOnlyMemory<byte> bytes)
{
    private const int MaxDepth = 32;

    /// <summary>How many bytes the structure takes.</summary>
    public int Length()
    {
        var reader = new ByteReader(bytes.Span);
        Skip(ref reader, ThriftType.Struct, 0);
        return bytes.Length - reader.Rest.Length;
    }

    public long? Integer(int field) =>
        Seek(field, out ByteReader reader) is ThriftType.Short or ThriftType.Int or ThriftType.Long ? reader.Zigzag() : null;

    /// <summary>An integer that must be there, from 0 to <paramref name="most"/>.</summary>
    public long Count(int field, long most = long.MaxValue) =>
        Integer(field) is long count and >= 0 && count <= most ? count : throw new InvalidDataException();

    public bool? Flag(int field) => Seek(field, out _) switch { ThriftType.True => true, ThriftType.False => false, _ => null };

    public string? Text(int field) =>
        Seek(field, out ByteReader reader) == ThriftType.Binary ? Encoding.UTF8.GetString(reader.Take(reader.Varint())) : null;

    public ThriftStruct? Struct(int field) =>
        Seek(field, out ByteReader reader) == ThriftType.Struct ? new ThriftStruct(bytes[^reader.Rest.Length..]) : null;

    /// <summary>The members of a list of structures; none if it is absent.</summary>
    public IEnumerable<ThriftStruct> List(int field)
    {
        if (Seek(field, out ByteReader reader) != ThriftType.List)
            return [];
        (long count, ThriftType type) = ListHeader(ref reader);
        ByteReader.Require(count == 0 || type == ThriftType.Struct);
        return Members(bytes[^reader.Rest.Length..], count);
    }

    private static IEnumerable<ThriftStruct> Members(ReadOnlyMemory<byte> rest, long count)
    {
        for (; count > 0; count--)
        {
            var member = new ThriftStruct(rest);
            rest = rest[member.Length()..];
            yield return member;
        }
    }

    private static (long Count, ThriftType Type) ListHeader(ref ByteReader reader)
    {
        byte header = reader.Byte();
        return (header >> 4 == 15 ? reader.Varint() : header >> 4, (ThriftType)(header & 15));
    }

    private static ThriftType NextField(ref ByteReader reader, ref long field)
    {
        byte header = reader.Byte();
        if ((header & 15) != 0)
            field = header >> 4 == 0 ? reader.Zigzag() : field + (header >> 4);
        return (ThriftType)(header & 15);
    }

    private static void Skip(ref ByteReader reader, ThriftType type, int depth)
    {
        ByteReader.Require(depth < MaxDepth);
        switch (type)
        {
            case ThriftType.True or ThriftType.False:
                break;
            case ThriftType.Byte or ThriftType.Double or ThriftType.Uuid:
                reader.Take(type == ThriftType.Byte ? 1 : type == ThriftType.Double ? 8 : 16);
                break;
            case ThriftType.Short or ThriftType.Int or ThriftType.Long:
                reader.Varint();
                break;
            case ThriftType.Binary:
                reader.Take(reader.Varint());
                break;
            case ThriftType.List or ThriftType.Set:
                // A flag is part of its field's header, but takes a byte in a list. So every member takes at least one.
                (long count, ThriftType member) = ListHeader(ref reader);
                for (; count > 0; count--)
                    Skip(ref reader, member is ThriftType.True or ThriftType.False ? ThriftType.Byte : member, depth + 1);
                break;
            case ThriftType.Struct:
                long field = 0;
                while (NextField(ref reader, ref field) is not ThriftType.Stop and ThriftType next)
                    Skip(ref reader, next, depth + 1);
                break;
            default:
                // Parquet has no maps.
                throw new InvalidDataException();
        }
    }

    /// <summary>Leaves the reader at the field's value, and returns its type: Stop if it is absent.</summary>
    private ThriftType Seek(int wanted, out ByteReader reader)
    {
        reader = new ByteReader(bytes.Span);
        for (long field = 0; ;)
        {
            ThriftType type = NextField(ref reader, ref field);
            if (type == ThriftType.Stop || field == wanted)
                return type;
            Skip(ref reader, type, 0);
        }
    }
}

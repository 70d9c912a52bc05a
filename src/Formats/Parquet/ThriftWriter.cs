using System.Text;

namespace Starfit.Formats.Parquet;

/// <summary>Writes Thrift's compact protocol.</summary>
internal static class ThriftWriter
{
    /// <summary>
    /// A structure is an array of fields whose numbers ascend in steps under 16. A field's value is an int, a long, a string, a
    /// structure, or a list of one of these.
    /// </summary>
    public static byte[] Encode((int Field, object Value)[] structure)
    {
        List<byte> bytes = [];
        Write(bytes, structure);
        return [.. bytes];
    }

    private static ThriftType TypeOf(object value) => value switch
    {
        int => ThriftType.Int,
        long => ThriftType.Long,
        string => ThriftType.Binary,
        List<object> => ThriftType.List,
        _ => ThriftType.Struct,
    };

    private static void Write(List<byte> bytes, object value)
    {
        switch (value)
        {
            case int number:
                Write(bytes, (long)number);
                break;
            case long number:
                WriteVarint(bytes, (number << 1) ^ (number >> 63));
                break;
            case string text:
                WriteVarint(bytes, Encoding.UTF8.GetByteCount(text));
                bytes.AddRange(Encoding.UTF8.GetBytes(text));
                break;
            case List<object> members:
                ThriftType type = members is [] ? ThriftType.Struct : TypeOf(members[0]);
                bytes.Add((byte)((Math.Min(members.Count, 15) << 4) | (int)type));
                if (members.Count >= 15)
                    WriteVarint(bytes, members.Count);
                members.ForEach(member => Write(bytes, member));
                break;
            default:
                int last = 0;
                foreach ((int field, object content) in ((int, object)[])value)
                {
                    bytes.Add((byte)(((field - last) << 4) | (int)TypeOf(content)));
                    Write(bytes, content);
                    last = field;
                }

                bytes.Add((byte)ThriftType.Stop);
                break;
        }
    }

    private static void WriteVarint(List<byte> bytes, long number)
    {
        for (; (ulong)number >= 0x80; number >>>= 7)
            bytes.Add((byte)(number | 0x80));
        bytes.Add((byte)number);
    }
}

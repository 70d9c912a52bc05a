using System.Buffers.Binary;

namespace Starfit.Formats.Parquet;

/// <summary>Takes bytes and integers from the front of a span. Running out is an <see cref="InvalidDataException"/>.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public static void Require(bool condition)
    {
        if (!condition)
            throw new InvalidDataException();
    }

    public ReadOnlySpan<byte> Take(long count)
    {
        Require((ulong)count <= (ulong)Rest.Length);
        ReadOnlySpan<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    /// <summary>Bytes that follow their count, which takes four.</summary>
    public ReadOnlySpan<byte> Counted() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int))));

    /// <summary>A little-endian integer of up to four bytes.</summary>
    public long Fixed(int length)
    {
        long number = 0;
        for (int i = 0; i < length; i++)
            number |= (long)Byte() << (8 * i);
        return number;
    }

    /// <summary>An integer in groups of seven bits, lowest first.</summary>
    public long Varint()
    {
        long number = 0;
        for (int shift = 0; ; shift += 7)
        {
            Require(shift < 64);
            byte next = Byte();
            number |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
                return number;
        }
    }

    /// <summary>A <see cref="Varint"/> whose lowest bit is the sign.</summary>
    public long Zigzag()
    {
        long folded = Varint();
        return (folded >>> 1) ^ -(folded & 1);
    }
}

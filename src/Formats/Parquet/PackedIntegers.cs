using System.Buffers.Binary;

namespace Starfit.Formats.Parquet;

/// <summary>Parquet's two ways of packing integers into few bits.</summary>
internal static class PackedIntegers
{
    /// <summary>Decodes runs that either repeat one integer or hold groups of eight, each so many bits wide.</summary>
    public static void DecodeRuns(ReadOnlySpan<byte> bytes, int width, Span<int> integers)
    {
        ByteReader.Require(width <= 32);
        var reader = new ByteReader(bytes);
        while (!integers.IsEmpty)
        {
            long header = reader.Varint();
            ByteReader.Require(header is >= 0 and <= uint.MaxValue);
            bool packed = (header & 1) == 1;
            int count = (int)Math.Min(integers.Length, packed ? 8 * (header >> 1) : header >> 1);
            if (packed)
            {
                // Only the last run is cut short, and some writers leave out its padding.
                ReadOnlySpan<byte> bits = reader.Take((((long)count * width) + 7) / 8);
                for (int i = 0; i < count; i++)
                    integers[i] = (int)Bits(bits, (long)i * width, width);
            }
            else
            {
                integers[..count].Fill((int)reader.Fixed((width + 7) / 8));
            }

            integers = integers[count..];
        }
    }

    /// <summary>Decodes blocks of differences into plain little-endian integers of 4 or 8 bytes.</summary>
    public static void DecodeDeltas(ReadOnlySpan<byte> bytes, int size, Span<byte> plain)
    {
        var reader = new ByteReader(bytes);
        long perBlock = reader.Varint();
        long parts = reader.Varint();
        long count = reader.Varint();
        long number = reader.Zigzag();
        ByteReader.Require(perBlock is > 0 and <= int.MaxValue && parts > 0 && parts <= perBlock / 8);
        ByteReader.Require(count == plain.Length / size);
        long perPart = perBlock / parts;
        for (Put(number, size, ref plain); !plain.IsEmpty;)
        {
            long least = reader.Zigzag();
            foreach (byte width in reader.Take(parts))
            {
                if (plain.IsEmpty)
                    return;
                ByteReader.Require(width <= 64);
                ReadOnlySpan<byte> bits = reader.Take(((Math.Min(perPart, plain.Length / size) * width) + 7) / 8);
                for (long i = 0; i < perPart && !plain.IsEmpty; i++)
                    Put(number += least + Bits(bits, i * width, width), size, ref plain);
            }
        }
    }

    /// <summary>Up to 64 bits from any place, lowest first.</summary>
    public static long Bits(ReadOnlySpan<byte> bytes, long firstBit, int width)
    {
        int at = (int)(firstBit >> 3);
        int shift = (int)(firstBit & 7);
        if (width <= 56 && at + sizeof(long) <= bytes.Length)
            return (BinaryPrimitives.ReadInt64LittleEndian(bytes[at..]) >>> shift) & ((1L << width) - 1);

        long bits = 0;
        for (int bit = 0; bit < width; bit++, shift++)
            bits |= (long)((bytes[at + (shift >> 3)] >> (shift & 7)) & 1) << bit;
        return bits;
    }

    private static void Put(long number, int size, ref Span<byte> plain)
    {
        if (size == sizeof(int))
            BinaryPrimitives.WriteInt32LittleEndian(plain, (int)number);
        else
            BinaryPrimitives.WriteInt64LittleEndian(plain, number);
        plain = plain[size..];
    }
}

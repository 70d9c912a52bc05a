using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Starfit.Formats.Tables;

/// <summary>The types in which files store numbers, with the codes that classic netCDF gives them.</summary>
internal enum NumberType
{
    Byte = 1,
    Short = 3,
    Int = 4,
    Float = 5,
    Double = 6,
    UnsignedByte = 7,
    UnsignedShort = 8,
    UnsignedInt = 9,
    Long = 10,
    UnsignedLong = 11,
}

internal static class NumberTypes
{
    public static int Size(this NumberType type) => type switch
    {
        NumberType.Byte or NumberType.UnsignedByte => 1,
        NumberType.Short or NumberType.UnsignedShort => 2,
        NumberType.Int or NumberType.UnsignedInt or NumberType.Float => 4,
        _ => 8,
    };

    /// <summary>
    /// What the netCDF library leaves in cells that were never written. Bytes have no such value by convention.
    /// </summary>
    public static double? DefaultFill(this NumberType type) => type switch
    {
        NumberType.Short => -32767,
        NumberType.UnsignedShort => ushort.MaxValue,
        NumberType.Int => -2147483647,
        NumberType.UnsignedInt => uint.MaxValue,
        NumberType.Long => -9223372036854775806,
        NumberType.UnsignedLong => 18446744073709551614,
        NumberType.Float or NumberType.Double => 9.969209968386869e36,
        _ => null,
    };

    /// <summary>Turns big-endian numbers into little-endian ones, or back, in place.</summary>
    public static void ReverseBytes(this NumberType type, Span<byte> bytes)
    {
        if (type.Size() == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
        else if (type.Size() == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        else if (type.Size() == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
    }

    /// <summary>Fills <paramref name="numbers"/> from the start of little-endian <paramref name="bytes"/>.</summary>
    public static void Decode(this NumberType type, ReadOnlySpan<byte> bytes, Span<double> numbers)
    {
        if (type == NumberType.Double)
        {
            bytes[..(numbers.Length * sizeof(double))].CopyTo(MemoryMarshal.AsBytes(numbers));
            return;
        }

        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = type switch
            {
                NumberType.Float => BinaryPrimitives.ReadSingleLittleEndian(bytes[(4 * i)..]),
                NumberType.Byte => (sbyte)bytes[i],
                NumberType.UnsignedByte => bytes[i],
                NumberType.Short => BinaryPrimitives.ReadInt16LittleEndian(bytes[(2 * i)..]),
                NumberType.UnsignedShort => BinaryPrimitives.ReadUInt16LittleEndian(bytes[(2 * i)..]),
                NumberType.Int => BinaryPrimitives.ReadInt32LittleEndian(bytes[(4 * i)..]),
                NumberType.UnsignedInt => BinaryPrimitives.ReadUInt32LittleEndian(bytes[(4 * i)..]),
                NumberType.Long => BinaryPrimitives.ReadInt64LittleEndian(bytes[(8 * i)..]),
                _ => (double)BinaryPrimitives.ReadUInt64LittleEndian(bytes[(8 * i)..]),
            };
        }
    }

    public static double[] Decode(this NumberType type, ReadOnlySpan<byte> bytes)
    {
        double[] numbers = new double[bytes.Length / type.Size()];
        type.Decode(bytes, numbers);
        return numbers;
    }
}

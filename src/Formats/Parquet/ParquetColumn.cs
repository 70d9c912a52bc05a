using System.Buffers.Binary;
using System.Numerics;
using Starfit.Formats.Tables;

namespace Starfit.Formats.Parquet;

/// <summary>A leaf of a Parquet file's schema, and how its plain values become numbers.</summary>
internal sealed class ParquetColumn : Column
{
    /// <summary>The longest decimal, in bytes, that Arrow writes.</summary>
    private const int MaxDecimalBytes = 32;

    private readonly NumberType? _number;
    private readonly bool _isHalf;
    private readonly double _divisor = 1;

    /// <param name="number">Its place among the leaves, from 1.</param>
    /// <param name="name">Its path, with dots.</param>
    /// <param name="element">Its element of the schema.</param>
    /// <param name="optionalLevels">How many of the steps on its path may be absent.</param>
    /// <param name="repeated">Whether it is in a list.</param>
    public ParquetColumn(int number, string name, ThriftStruct element, int optionalLevels, bool repeated)
        : base(number, name)
    {
        // Older writers give a "converted type", and newer ones a logical type as well.
        long? converted = element.Integer(SchemaField.Converted);
        bool Is(Logical kind) => element.Struct(SchemaField.Logical)?.Struct((int)kind) is not null;
        bool unsigned = converted is >= (int)Converted.FirstUnsigned and <= (int)Converted.LastUnsigned;
        bool isDecimal = converted == (int)Converted.Decimal;

        Type = (PhysicalType)element.Count(SchemaField.Type, 7);
        OptionalLevels = optionalLevels;
        _isHalf = Is(Logical.Half);
        IsTime = converted is >= (int)Converted.FirstTime and <= (int)Converted.LastTime
            || Is(Logical.Time) || Is(Logical.Timestamp);
        _number = Type switch
        {
            PhysicalType.Int32 => unsigned ? NumberType.UnsignedInt : NumberType.Int,
            PhysicalType.Int64 => unsigned ? NumberType.UnsignedLong : NumberType.Long,
            PhysicalType.Float => NumberType.Float,
            PhysicalType.Double => NumberType.Double,
            _ => null,
        };
        if (isDecimal)
            _divisor = Math.Pow(10, element.Integer(SchemaField.Scale) is null ? 0 : element.Count(SchemaField.Scale, 300));

        bool isFixedNumber = Type == PhysicalType.FixedByteArray && (isDecimal || _isHalf);
        Size = _number?.Size() ?? (isFixedNumber ? (int)element.Count(SchemaField.Length, MaxDecimalBytes) : 0);
        ByteReader.Require(!isFixedNumber || (_isHalf ? Size == 2 : Size > 0));
        Text = repeated ? "(lists)" : Size > 0 || Type == PhysicalType.Boolean ? null : "(not numbers)";
    }

    private enum Converted
    {
        Decimal = 5,
        FirstTime = 6,
        LastTime = 10,
        FirstUnsigned = 11,
        LastUnsigned = 14,
    }

    private enum Logical
    {
        Time = 7,
        Timestamp = 8,
        Half = 15,
    }

    public PhysicalType Type { get; }

    /// <summary>The bytes of a plain value; 0 for a flag, which takes a bit.</summary>
    public int Size { get; }

    /// <summary>The definition level of a cell that has a value.</summary>
    public int OptionalLevels { get; }

    /// <summary>Whether it counts days or parts of seconds.</summary>
    public bool IsTime { get; }

    public void DecodePlain(ReadOnlySpan<byte> bytes, Span<double> numbers)
    {
        ByteReader.Require(8L * bytes.Length >= (long)numbers.Length * Math.Max(1, 8 * Size));
        if (_number is { } type)
        {
            type.Decode(bytes, numbers);
        }
        else
        {
            for (int i = 0; i < numbers.Length; i++)
                numbers[i] = Size == 0 ? PackedIntegers.Bits(bytes, i, 1) : DecodeFixed(bytes.Slice(i * Size, Size));
        }

        for (int i = 0; _divisor != 1 && i < numbers.Length; i++)
            numbers[i] /= _divisor;
    }

    private double DecodeFixed(ReadOnlySpan<byte> bytes) => _isHalf
        ? (double)BinaryPrimitives.ReadHalfLittleEndian(bytes)
        : (double)new BigInteger(bytes, isUnsigned: false, isBigEndian: true);
}

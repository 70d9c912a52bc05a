using System.Reflection;
using PureHDF;
using Starfit.Formats.Tables;

namespace Starfit.Formats.NetCdf;

/// <summary>What HDF5's data types are in netCDF's terms.</summary>
internal static class Hdf5Types
{
    /// <summary>Null for text, compounds and other types that are not plain numbers.</summary>
    public static NumberType? AsNumber(this IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FloatingPoint => type.Size switch { 4 => NumberType.Float, 8 => NumberType.Double, _ => null },
        H5DataTypeClass.FixedPoint => type.Size switch
        {
            1 => type.FixedPoint.IsSigned ? NumberType.Byte : NumberType.UnsignedByte,
            2 => type.FixedPoint.IsSigned ? NumberType.Short : NumberType.UnsignedShort,
            4 => type.FixedPoint.IsSigned ? NumberType.Int : NumberType.UnsignedInt,
            8 => type.FixedPoint.IsSigned ? NumberType.Long : NumberType.UnsignedLong,
            _ => null,
        },
        _ => null,
    };

    /// <summary>
    /// PureHDF hands over raw bytes in the file's order but keeps that order to itself, so it is taken by reflection. Should a
    /// later version keep it elsewhere, every read fails: none goes ahead on a guess.
    /// </summary>
    public static bool IsBigEndian(this IH5DataType type)
    {
        object? message = type.GetType().GetField("_dataType", BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(type);
        object? bits = message?.GetType().GetProperty("BitField")?.GetValue(message);
        return bits?.GetType().GetProperty("ByteOrder")?.GetValue(bits)?.ToString() switch
        {
            "LittleEndian" => false,
            "BigEndian" => true,
            _ => throw new NotSupportedException("the byte order is unknown"),
        };
    }
}

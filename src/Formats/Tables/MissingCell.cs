namespace Starfit.Formats.Tables;

/// <summary>NaNs whose payload tells why a cell has no number, so that a batch needs no mask beside it.</summary>
internal static class MissingCell
{
    private const long EmptyBits = 0x7FF8_0000_5346_0001;
    private const long FillBits = 0x7FF8_0000_5346_0002;

    public static double Empty => BitConverter.Int64BitsToDouble(EmptyBits);

    /// <summary>The cell holds what the file declares as its fill or missing value.</summary>
    public static double Fill => BitConverter.Int64BitsToDouble(FillBits);

    public static bool IsEmpty(double cell) => BitConverter.DoubleToInt64Bits(cell) == EmptyBits;

    public static bool IsFill(double cell) => BitConverter.DoubleToInt64Bits(cell) == FillBits;
}

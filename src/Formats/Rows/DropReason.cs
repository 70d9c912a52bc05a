namespace Starfit.Formats.Rows;

/// <summary>
/// Why a row is left out: the keys of <c>rows_dropped</c>. A row counts once, under the first of these that applies.
/// </summary>
internal static class DropReason
{
    public const string Filtered = "where";
    public const string NoPosition = "no_position";
    public const string NaN = "nan";
    public const string Empty = "empty";
    public const string Fill = "fill_value";
    public const string Infinite = "infinite";
    public const string Missing = "missing";
    public const string NoWeight = "no_weight";
    public const string ZeroWeight = "zero_weight";
}

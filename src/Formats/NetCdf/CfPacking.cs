using Starfit.Formats.Tables;

namespace Starfit.Formats.NetCdf;

/// <summary>
/// Undoes a variable's fills and packing, as the CF conventions define them. <c>valid_min</c> and its kin are left alone:
/// real files state them wrongly too often.
/// </summary>
internal sealed class CfPacking
{
    private readonly double[] _fills;
    private readonly double _scale;
    private readonly double _offset;

    /// <summary>What a negative number lacks when unsigned integers were stored as signed ones; otherwise 0.</summary>
    private readonly double _wrap;

    public CfPacking(NetCdfVariable variable)
    {
        double[] fills = variable.NumberAttribute("_FillValue");
        if (fills.Length == 0 && variable.Type.DefaultFill() is { } fill)
            fills = [fill];
        _fills = [.. fills, .. variable.NumberAttribute("missing_value")];
        for (int i = 0; i < _fills.Length && variable.Type == NumberType.Float; i++)
            _fills[i] = (float)_fills[i];

        _scale = variable.NumberAttribute("scale_factor") is [double scale, ..] ? scale : 1;
        _offset = variable.NumberAttribute("add_offset") is [double offset, ..] ? offset : 0;
        if (variable.Type is NumberType.Byte or NumberType.Short or NumberType.Int
            && "true".Equals(variable.TextAttribute("_Unsigned"), StringComparison.OrdinalIgnoreCase))
        {
            _wrap = 1L << (8 * variable.Type.Size());
        }
    }

    public void Unpack(Span<double> numbers)
    {
        foreach (double fill in _fills)
        {
            bool fillIsNaN = double.IsNaN(fill);
            foreach (ref double number in numbers)
            {
                if (number == fill || (fillIsNaN && double.IsNaN(number)))
                    number = MissingCell.Fill;
            }
        }

        if (_scale == 1 && _offset == 0 && _wrap == 0)
            return;
        foreach (ref double number in numbers)
        {
            if (!double.IsNaN(number))
                number = (number < 0 ? number + _wrap : number) * _scale + _offset;
        }
    }
}

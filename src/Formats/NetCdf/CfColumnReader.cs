using Starfit.Numerics.Common;

namespace Starfit.Formats.NetCdf;

/// <summary>Reads a variable, unpacked, with one number for each element of another variable that spans it.</summary>
internal sealed class CfColumnReader
{
    /// <summary>The most elements of a variable that is repeated, since it is held whole.</summary>
    private const long MaxRepeatedLength = 1 << 26;

    private readonly NetCdfVariable _variable;
    private readonly CfPacking _packing;
    private readonly long[] _shape;

    /// <summary>
    /// For each axis of the table, the step through <see cref="_whole"/>: 0 along the axes that the variable lacks.
    /// </summary>
    private readonly long[] _strides;
    private readonly double[]? _whole;

    public CfColumnReader(string path, NetCdfVariable variable, NetCdfVariable table)
    {
        _variable = variable;
        _packing = new CfPacking(variable);
        _shape = table.Shape;
        int[] axes = MatchAxes(variable, table)!;
        _strides = new long[_shape.Length];
        long stride = 1;
        bool inOrder = true;
        for (int axis = axes.Length - 1; axis >= 0; stride *= variable.Shape[axis--])
        {
            _strides[axes[axis]] = stride;
            inOrder &= axis == 0 || axes[axis - 1] < axes[axis];
        }

        if (inOrder && variable.Length == table.Length)
            return;
        if (variable.Length > MaxRepeatedLength)
        {
            throw new InputException(
                $"{path}: {variable.Label} has too many elements to repeat along {table.Label}. Split the file.");
        }

        _whole = new double[variable.Length];
        variable.Read(0, _whole);
        _packing.Unpack(_whole);
    }

    /// <summary>
    /// For each axis of <paramref name="part"/>, the same axis of <paramref name="whole"/>; null if one has none.
    /// </summary>
    public static int[]? MatchAxes(NetCdfVariable part, NetCdfVariable whole)
    {
        int[] axes = new int[part.Shape.Length];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            // Two lists of one length need no names, which are slow to get from netCDF-4.
            if (part == whole || (axes.Length == 1 && whole.Shape.Length == 1))
                axes[axis] = axis;
            else if (axis < whole.Shape.Length && part.Dimensions[axis] == whole.Dimensions[axis])
                axes[axis] = axis;
            else
                axes[axis] = Array.IndexOf(whole.Dimensions, part.Dimensions[axis]);
            if (axes[axis] < 0 || whole.Shape[axes[axis]] != part.Shape[axis] || Array.IndexOf(axes, axes[axis]) < axis)
                return null;

            // A lone axis whose name the other repeats, as in a square array of plain HDF5, could be either.
            if (axes.Length < whole.Shape.Length && whole.Dimensions.Count(name => name == part.Dimensions[axis]) > 1)
                return null;
        }

        return axes;
    }

    public void Read(long firstRow, Span<double> numbers)
    {
        if (_whole is null)
        {
            _variable.Read(firstRow, numbers);
            _packing.Unpack(numbers);
            return;
        }

        for (int done = 0; done < numbers.Length;)
        {
            long at = 0;
            long rest = firstRow + done;
            int stop = (int)Math.Min(numbers.Length, done + _shape[^1] - rest % _shape[^1]);
            for (int axis = _shape.Length - 1; axis >= 0; rest /= _shape[axis--])
                at += rest % _shape[axis] * _strides[axis];
            for (; done < stop; at += _strides[^1])
                numbers[done++] = _whole[at];
        }
    }
}

using Starfit.Formats.Tables;

namespace Starfit.Formats.NetCdf;

/// <summary>An open netCDF file of either generation.</summary>
internal interface INetCdfFile : IDisposable
{
    string Format { get; }

    long Bytes { get; }

    /// <summary>The numeric variables that have dimensions. Listing them may cost far more than finding one.</summary>
    IReadOnlyList<NetCdfVariable> Variables { get; }

    /// <summary>The variable of exactly this name; one in a group is <c>group/name</c>.</summary>
    NetCdfVariable? Find(string name);
}

/// <summary>A numeric variable as it is stored, before fills and packing are undone.</summary>
internal abstract class NetCdfVariable(string name, NumberType type, long[] shape) : Column(0, name)
{
    public NumberType Type { get; } = type;

    public long[] Shape { get; } = shape;

    /// <summary>The number of elements, or more than <see cref="Table.MaxRows"/> if there are too many to count.</summary>
    public long Length { get; } = CountElements(shape);

    public abstract string[] Dimensions { get; }

    public override string? Units => TextAttribute("units") is { Length: > 0 } units ? units : null;

    public abstract string? TextAttribute(string name);

    /// <summary>The numbers of an attribute; none if it is absent or text.</summary>
    public abstract double[] NumberAttribute(string name);

    /// <summary>
    /// Reads consecutive elements in row-major order. It is fastest when each call starts where the last one ended.
    /// </summary>
    public abstract void Read(long first, Span<double> numbers);

    private static long CountElements(long[] shape)
    {
        double count = 1;
        foreach (long length in shape)
            count = Math.Min(count * length, Table.MaxRows + 1);
        return (long)count;
    }
}

using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Starfit.Formats.Tables;

namespace Starfit.Formats.NetCdf;

/// <summary>
/// A variable of a netCDF-4 file. Data are fetched as bytes and decoded here, because PureHDF compiles its reader anew for
/// each element type, which would cost a short run more than the reading does.
/// </summary>
internal sealed class Hdf5Variable(Hdf5File file, string name, NativeDataset dataset, NumberType type)
    : NetCdfVariable(name, type, Array.ConvertAll(dataset.Space.Dimensions, length => (long)Math.Min(length, long.MaxValue)))
{
    private const long UsualSlabLength = 1 << 19;
    private const long MaxSlabLength = 1 << 24;

    /// <summary>A chunk is unpacked whole. The netCDF library aims at 4 to 16 MB.</summary>
    private const long MaxChunkBytes = 1 << 30;

    private Dictionary<string, IH5Attribute>? _attributes;
    private string[]? _dimensions;
    private byte[] _slab = [];
    private long _slabFirst;
    private long _slabEnd;

    public override string[] Dimensions => _dimensions ??= file.Guard(Name, ReadDimensions);

    private Dictionary<string, IH5Attribute> Attributes =>
        _attributes ??= file.Guard(Name, () => dataset.Attributes().ToDictionary(attribute => attribute.Name));

    public override string? TextAttribute(string name) => Attribute(name) is not { } attribute ? null : file.Guard(Name, () =>
        attribute.Type.Class switch
        {
            H5DataTypeClass.String or H5DataTypeClass.VariableLength =>
                string.Join(' ', attribute.Read<string[]>()).Trim('\0', ' '),
            _ => null,
        });

    public override double[] NumberAttribute(string name) =>
        Attribute(name) is { } attribute && attribute.Type.AsNumber() is { } stored
            ? stored.Decode(file.Guard(Name, () => ReadBytes(attribute)))
            : [];

    public override void Read(long first, Span<double> numbers)
    {
        while (!numbers.IsEmpty)
        {
            if (first < _slabFirst || first >= _slabEnd)
                _slab = file.Guard(Name, () => ReadSlab(first));
            int count = (int)Math.Min(numbers.Length, _slabEnd - first);
            Type.Decode(_slab.AsSpan((int)(first - _slabFirst) * Type.Size()), numbers[..count]);
            first += count;
            numbers = numbers[count..];
        }
    }

    /// <summary>Unlike a data set, an attribute can be read only as numbers of its own size.</summary>
    private static byte[] ReadBytes(IH5Attribute attribute) => attribute.Type.Size switch
    {
        1 => attribute.Read<byte[]>(),
        2 => MemoryMarshal.AsBytes(attribute.Read<short[]>().AsSpan()).ToArray(),
        4 => MemoryMarshal.AsBytes(attribute.Read<int[]>().AsSpan()).ToArray(),
        _ => MemoryMarshal.AsBytes(attribute.Read<long[]>().AsSpan()).ToArray(),
    };

    private IH5Attribute? Attribute(string name) =>
        Attributes.GetValueOrDefault(name) is { Space.Type: not H5DataspaceType.Null } attribute ? attribute : null;

    /// <summary>
    /// Reads a run of elements that holds the given one, in whole chunks if they fit, so that none is unpacked twice.
    /// </summary>
    private byte[] ReadSlab(long element)
    {
        int axis = 0;
        long stride = Length / Shape[0];
        while (stride > MaxSlabLength)
            stride /= Shape[++axis];
        ulong[] chunks = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : [];
        if (chunks.Take(Shape.Length).Aggregate((double)Type.Size(), (bytes, length) => bytes * length) > MaxChunkBytes)
            throw new NotSupportedException($"its chunks are larger than {MaxChunkBytes >> 30} GB");
        long chunk = chunks.Length > 0 ? (long)chunks[axis] : 1;
        long steps = Math.Min(chunk * Math.Max(1, UsualSlabLength / (chunk * stride)), MaxSlabLength / stride);

        ulong[] starts = new ulong[Shape.Length];
        ulong[] counts = [.. dataset.Space.Dimensions];
        long rest = element / stride;
        for (int outer = axis; outer >= 0; rest /= Shape[outer--])
        {
            starts[outer] = (ulong)(rest % Shape[outer]);
            counts[outer] = 1;
        }
        steps = Math.Min(steps, Shape[axis] - (long)starts[axis]);
        counts[axis] = (ulong)steps;

        _slabFirst = element / stride * stride;
        _slabEnd = _slabFirst + steps * stride;
        byte[] slab = dataset.Read<byte[]>(new HyperslabSelection(Shape.Length, starts, counts));
        if (dataset.Type.IsBigEndian())
            Type.ReverseBytes(slab);
        return slab;
    }

    private string[] ReadDimensions()
    {
        if (Attribute("DIMENSION_LIST") is { } list)
            return Array.ConvertAll(list.Read<NativeObjectReference1[][]>(), scales => LastPart(file.NameOf(scales[0])));

        // A coordinate variable is its own dimension; plain HDF5 has only lengths to go by.
        return Shape.Length == 1 && TextAttribute("CLASS") == "DIMENSION_SCALE"
            ? [LastPart(Name)]
            : Array.ConvertAll(Shape, length => $"length {length}");
    }

    private static string LastPart(string path) => path[(path.LastIndexOf('/') + 1)..];
}

using PureHDF;
using PureHDF.VOL.Native;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;

namespace Starfit.Formats.NetCdf;

/// <summary>A netCDF-4 file, which is HDF5. Variables are opened only when they are asked for.</summary>
internal sealed class Hdf5File : INetCdfFile
{
    /// <summary>Groups can link to their ancestors, so the search for variables stops at this depth.</summary>
    private const int MaxDepth = 6;

    private readonly string _path;
    private readonly NativeFile _file;
    private readonly Dictionary<string, NetCdfVariable?> _opened = [];
    private List<NetCdfVariable>? _variables;

    /// <summary>Takes over a stream that can seek.</summary>
    public Hdf5File(string path, Stream stream)
    {
        _path = path;
        Bytes = stream.Length;
        _file = Guard("its header", () => H5File.Open(stream, leaveOpen: false));
    }

    public string Format => "netCDF-4";

    public long Bytes { get; }

    public IReadOnlyList<NetCdfVariable> Variables => _variables ??= Guard("its variables", () => List(_file, "", 0).ToList());

    public NetCdfVariable? Find(string name) => _opened.TryGetValue(name, out NetCdfVariable? variable)
        ? variable
        : Guard(name, () => name != "" && _file.LinkExists(name) ? Adopt(name, _file.Get(name)) : null);

    public void Dispose() => _file.Dispose();

    public string NameOf(NativeObjectReference1 reference) => _file.Get(reference).Name;

    /// <summary>
    /// Runs a call into PureHDF, which reports damage and unsupported features alike as plain exceptions of any type.
    /// </summary>
    public T Guard<T>(string subject, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(
                $"{_path}: cannot read {Excerpt.Of(subject)} ({Excerpt.Of(error.GetBaseException().Message)}). "
                + "If the file is whole, convert it with nccopy -k cdf5.", error);
        }
    }

    private IEnumerable<NetCdfVariable> List(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in group.Children())
        {
            if (child is IH5Group inner && depth < MaxDepth)
            {
                foreach (NetCdfVariable variable in List(inner, $"{prefix}{child.Name}/", depth + 1))
                    yield return variable;
            }
            else if (Adopt(prefix + child.Name, child) is { } variable && !IsBareDimension(variable))
            {
                yield return variable;
            }
        }
    }

    private static bool IsBareDimension(NetCdfVariable variable) =>
        variable.TextAttribute("NAME")?.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal) ?? false;

    private NetCdfVariable? Adopt(string name, IH5Object item)
    {
        if (!_opened.TryGetValue(name, out NetCdfVariable? variable))
        {
            variable = item is NativeDataset { Space.Rank: > 0 } dataset && dataset.Type.AsNumber() is { } type
                ? new Hdf5Variable(this, name, dataset, type)
                : null;
            _opened[name] = variable;
        }

        return variable;
    }
}

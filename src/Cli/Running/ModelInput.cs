using System.Reflection;
using System.Text.Json.Nodes;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Formats.Tables;
using Starfit.Numerics;

namespace Starfit.Cli.Running;

/// <summary>A model file that has been read and checked.</summary>
internal sealed record ModelInput(byte[] Bytes, JsonObject Header)
{
    /// <summary>What a header tells of how its field was made, as far as outputs repeat it.</summary>
    private static readonly string[] HistoryKeys =
        ["inputs", "where", "rows_used", "method", "space", "degree", "kernel", "mesh", "resolution", "smoothing", "tension"];

    public static ModelInput Read(string path)
    {
        using InputStream stream = InputStream.Open(path);
        if (!ModelFile.IsModel(stream.Start))
            throw new InputException($"{stream.Name} is not a Starfit model. Make one with 'starfit fit'.");

        using var copy = new MemoryStream(stream.IsPlainFile ? (int)Math.Min(new FileInfo(path).Length, Array.MaxLength) : 0);
        stream.CopyTo(copy, 1 << 20);
        byte[] bytes = copy.Length == copy.Capacity ? copy.GetBuffer() : copy.ToArray();
        return new ModelInput(bytes, ModelFile.Read(bytes, stream.Name).Header);
    }

    /// <summary>The integral of a model's field over the unit sphere.</summary>
    public static double Integral(byte[] model, string name) => SplineModel.Read(ModelFile.Read(model, name)).Spline.Integral();

    /// <summary>Labels a field with its name, its units and its origin, from a model's header or the report of its fit.</summary>
    /// <param name="header">The header.</param>
    /// <param name="path">The file to name where the header does not tell the inputs.</param>
    public static FieldLabel Label(JsonObject header, string path)
    {
        string name = header["value_name"]?.ToString() ?? ColumnNames.Value;
        string origin = header["inputs"]?.ToString() ?? Path.GetFileName(InputStream.NameOf(path));
        Version version = Assembly.GetExecutingAssembly().GetName().Version!;
        return new FieldLabel(
            name, header["value_units"]?.ToString(), name == ColumnNames.Value ? origin : $"{name} from {origin}",
            $"Starfit {version.ToString(3)}",
            string.Join("; ", HistoryKeys.Where(key => header[key] is not null).Select(key => $"{key}: {header[key]}")));
    }

    public FieldLabel Label(string path) => Label(Header, path);
}

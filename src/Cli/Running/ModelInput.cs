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

    /// <summary>Labels a field with its own name and the files that it came from.</summary>
    public static FieldLabel Label(string name, string? units, IReadOnlyList<string> paths)
    {
        string first = Path.GetFileName(InputStream.NameOf(paths[0]));
        string origin = paths.Count == 1 ? first : $"{first} and {paths.Count - 1} more";
        Version version = Assembly.GetExecutingAssembly().GetName().Version!;
        return new FieldLabel(
            name, units, name == ColumnNames.Value ? origin : $"{name} from {origin}", $"Starfit {version.ToString(3)}");
    }

    public FieldLabel Label(string path) =>
        Label((string?)Header["value_name"] ?? ColumnNames.Value, (string?)Header["value_units"], [path]);
}

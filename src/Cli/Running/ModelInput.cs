using System.Reflection;
using System.Text.Json.Nodes;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Rotations;
using Starfit.Numerics.Texture;

namespace Starfit.Cli.Running;

/// <summary>A model that has been read and checked. A coefficient file has no bytes, and a header made for it.</summary>
internal sealed record ModelInput(byte[] Bytes, JsonObject Header)
{
    /// <summary>What a header tells of how its field was made, as far as outputs repeat it.</summary>
    private static readonly string[] HistoryKeys =
        ["inputs", "where", "rows_used", "method", "space", "degree", "kernel", "mesh", "resolution", "smoothing", "tension"];

    /// <summary>Null for a spline.</summary>
    public ExpansionModel? Expansion { get; private init; }

    /// <summary>Set for an orientation density, which is also an expansion.</summary>
    public OrientationDensity? Texture { get; private init; }

    /// <summary>Set for a gravity model.</summary>
    public Body? Body { get; private init; }

    public Domain Domain =>
        Enum.TryParse(Header["domain"]?.ToString(), ignoreCase: true, out Domain domain) ? domain : Domain.Sphere;

    /// <summary>The coefficients, if the model is a series of spherical harmonics and no more.</summary>
    public double[]? Series => Expansion is { Layout: { Basis: SphereBasis, Pairs: null } } ? Expansion.Coefficients : null;

    /// <param name="path">A model file or a coefficient file.</param>
    /// <param name="epoch">The decimal year at which to take a coefficient file that varies in time.</param>
    /// <param name="warn">Is told if the epoch is missing or idle.</param>
    public static ModelInput Read(string path, double? epoch = null, Action<string>? warn = null)
    {
        using InputStream stream = InputStream.Open(path);
        CoefficientSet? set = ModelFile.IsModel(stream.Start) ? null : CoefficientFile.Read(stream, epoch);
        if (set?.VariesInTime == true ? epoch is null : epoch is not null)
        {
            warn?.Invoke(epoch is null
                ? $"{stream.Name} varies in time, and is taken at its reference epoch. Choose a time with --epoch."
                : $"--epoch has no effect, since {stream.Name} does not vary in time.");
        }

        if (set is not null)
            return Of(set);
        using var copy = new MemoryStream(stream.IsPlainFile ? (int)Math.Min(new FileInfo(path).Length, Array.MaxLength) : 0);
        stream.CopyTo(copy, 1 << 20);
        return Of(copy.Length == copy.Capacity ? copy.GetBuffer() : copy.ToArray(), stream.Name);
    }

    public static ModelInput Of(byte[] bytes, string name)
    {
        ModelFile file = ModelFile.Read(bytes, name);
        if (TextureModel.Holds(file) && TextureModel.Read(file) is var density)
        {
            var series = new ExpansionModel(new ExpansionLayout(new RotationBasis(density.Degree)), density.Coefficients);
            return new ModelInput(bytes, file.Header) { Texture = density, Expansion = series };
        }

        return new ModelInput(bytes, file.Header) { Expansion = ExpansionModel.Holds(file) ? ExpansionModel.Read(file) : null };
    }

    /// <summary>The integral of the field over the unit sphere; on another domain, 4π times its mean.</summary>
    public double Integral(string name) => Expansion is null
        ? SplineModel.Read(ModelFile.Read(Bytes, name)).Spline.Integral()
        : 4 * Math.PI * Expansion.Mean() * (Body is null ? 1 : Body.Gm / Body.Radius);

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

    private static ModelInput Of(CoefficientSet set)
    {
        var header = new JsonObject
        {
            ["kind"] = "coefficients",
            ["domain"] = "sphere",
            ["model_name"] = set.Name,
            ["degree"] = set.Degree,
            ["gm"] = set.Body?.Gm,
            ["reference_radius"] = set.Body?.Radius,
            ["tide_system"] = set.TideSystem,
            ["varies_in_time"] = set.VariesInTime,
            ["value_name"] = set.Body is null ? ColumnNames.Value : "potential",
            ["value_units"] = set.Body is null ? null : "m2 s-2",
        };
        var layout = new ExpansionLayout(new SphereBasis(set.Degree));
        return new ModelInput([], header) { Expansion = new ExpansionModel(layout, set.Coefficients), Body = set.Body };
    }
}

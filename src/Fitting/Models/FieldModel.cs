using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Jobs;
using Starfit.Formats.Coefficients;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Harmonics;
using Starfit.Numerics.Texture;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting.Models;

/// <summary>A method that has models of its own. A <see cref="MethodAttribute"/> registers it.</summary>
internal interface IModelKind
{
    /// <summary>Null where the file holds another kind.</summary>
    FieldModel? Open(ModelFile file, byte[] bytes);

    /// <summary>Reads a model in another program's format. Null where this kind has none.</summary>
    FieldModel? Import(InputStream stream, double? epoch) => null;
}

/// <summary>A model that is a density of crystal orientations, and so has pole figures.</summary>
internal interface IHasTexture
{
    OrientationDensity Density { get; }
}

/// <summary>A field of any kind, on any domain. It says what it can do, and makes the jobs that do it.</summary>
/// <param name="bytes">The model file; null for an imported model.</param>
internal abstract class FieldModel(string name, JsonObject header, byte[]? bytes)
{
    /// <summary>What a header tells of how its field was made, as far as outputs repeat it.</summary>
    private static readonly string[] HistoryKeys =
        ["inputs", "where", "rows_used", "method", "space", "degree", "kernel", "mesh", "resolution", "smoothing", "tension"];

    /// <summary>What messages call it.</summary>
    public string Name => name;

    public JsonObject Header => header;

    public byte[]? Bytes => bytes;

    public Domain Domain { get; } =
        Enum.TryParse(header["domain"]?.ToString(), ignoreCase: true, out Domain domain) ? domain : Domain.Sphere;

    public virtual Abilities Abilities => Abilities.None;

    /// <summary>Set for a gravity model.</summary>
    public virtual Body? Body => null;

    /// <summary>The coefficients, if the model is a series of spherical harmonics and no more.</summary>
    public virtual double[]? Series => null;

    private static IEnumerable<IModelKind> Kinds => MethodCatalog.All.OfType<IModelKind>();

    /// <param name="path">A model file or a coefficient file.</param>
    /// <param name="epoch">The decimal year at which to take a model that varies in time.</param>
    /// <param name="warn">Is told if the epoch is missing or idle.</param>
    public static FieldModel Read(string path, double? epoch = null, Action<string>? warn = null)
    {
        using InputStream stream = InputStream.Open(path);
        FieldModel? model = ModelFile.IsModel(stream.Start)
            ? null
            : Kinds.Select(kind => kind.Import(stream, epoch)).FirstOrDefault(imported => imported is not null);
        if (model is null)
        {
            using var copy = new MemoryStream(stream.IsPlainFile ? (int)Math.Min(new FileInfo(path).Length, Array.MaxLength) : 0);
            stream.CopyTo(copy, 1 << 20);
            model = Read(copy.Length == copy.Capacity ? copy.GetBuffer() : copy.ToArray(), stream.Name);
        }

        bool variesInTime = model.Header["varies_in_time"]?.ToString() == "true";
        if (variesInTime && epoch is null)
            warn?.Invoke($"{stream.Name} varies in time, and is taken at its reference epoch. Choose a time with `epoch`.");
        if (!variesInTime && epoch is not null)
            warn?.Invoke($"`epoch` has no effect, since {stream.Name} does not vary in time.");
        return model;
    }

    /// <exception cref="InputException">The bytes are no whole model of a known kind.</exception>
    public static FieldModel Read(byte[] bytes, string name = "The model")
    {
        ModelFile file = ModelFile.Read(bytes, name);
        return Kinds.Select(kind => kind.Open(file, bytes)).FirstOrDefault(model => model is not null)
            ?? throw new InputException($"{name} holds a kind of model that this Starfit does not know. Use a newer Starfit.");
    }

    /// <summary>Adds a field's mean, and on the sphere its integral.</summary>
    public static void AddIntegral(JsonObject report, double integral)
    {
        report["integral"] = report["domain"]?.ToString() is null or "sphere" ? integral : null;
        report["mean"] = integral / (4 * Math.PI);
    }

    /// <summary>Labels a field with its name, its units and its origin, from a model's header or the report of its job.</summary>
    /// <param name="path">The file to name where the header does not tell the inputs.</param>
    public static FieldLabel Label(JsonObject header, string path)
    {
        string name = header["value_name"]?.ToString() ?? ColumnNames.Value;
        string origin = header["inputs"]?.ToString() ?? Path.GetFileName(InputStream.NameOf(path));
        return new FieldLabel(
            name, header["value_units"]?.ToString(), name == ColumnNames.Value ? origin : $"{name} from {origin}",
            $"Starfit {typeof(FieldModel).Assembly.GetName().Version!.ToString(3)}",
            string.Join("; ", HistoryKeys.Where(key => header[key] is not null).Select(key => $"{key}: {header[key]}")));
    }

    public FieldLabel Label() => Label(header, name);

    /// <summary>The header, with the field's mean and, for a series, its power at each degree.</summary>
    public JsonObject Describe()
    {
        JsonObject description = header.DeepClone().AsObject();
        AddIntegral(description, Integral());
        if (Series is { } coefficients)
            description["power"] = new JsonArray([.. SphereSeries.Power(coefficients).Select(power => JsonValue.Create(power))]);
        return description;
    }

    /// <summary>The integral of the field over the unit sphere; on another domain, 4π times its mean.</summary>
    public abstract double Integral();

    /// <summary>The box around the data, where the model knows them; else the globe.</summary>
    public virtual Region Extent() => Region.Global;

    /// <summary>The size in radians of the field's finest features, such as a mesh's edges; null if unknown.</summary>
    public virtual double? FeatureSize() => null;

    /// <summary>What so many values cost, where that can be much.</summary>
    public virtual Cost CostAt(long targets) => default;

    /// <summary>
    /// The job that evaluates the model. Its outputs are "values" for points or else "grid", and the fields asked for.
    /// </summary>
    /// <exception cref="InputException">The model cannot do what is asked.</exception>
    public JobSpec Evaluate(Targets targets, Evaluation asked, JobSetup setup)
    {
        bool offSphere = asked.LeavesSphere(targets);
        if (asked.OnEllipsoid && Body is null)
            throw new InputException("`ellipsoid` needs a gravity model: a .gfc file with its own radius. Leave it out.");
        Abilities here = offSphere ? Abilities & ~(Abilities.Uncertainty | Abilities.Mask) : Abilities;
        if (asked.Fields.Uncertainty && !here.HasFlag(Abilities.Uncertainty))
            throw new InputException("`uncertainty` needs a spline model, taken on the sphere itself. Leave it out.");
        if (asked.Fields.MaskRadians is not null && !here.HasFlag(Abilities.Mask))
            throw new InputException("`mask` needs a spline model, taken on the sphere itself. Leave it out.");
        if (Domain != Domain.Sphere && targets.Grid is not null)
            throw new InputException("Grids need a model on the sphere. Evaluate this one at points.");
        if (Domain != Domain.Sphere && (offSphere || asked.Fields.Gradient))
            throw new InputException("`gradient` and `radius` need a model on the sphere. Leave them out.");
        if (asked.Fields.Gradient && !here.HasFlag(Abilities.Gradient))
            throw new InputException($"{name} is a kind of model that has no gradient. Leave out `gradient`.");
        if (offSphere && !here.HasFlag(Abilities.Continuation))
            throw new InputException($"{name} is a kind of model that cannot leave its sphere. Give no radius.");
        return Plan(targets, asked, setup);
    }

    /// <summary>Is asked only for what <see cref="Abilities"/> offers.</summary>
    protected abstract JobSpec Plan(Targets targets, Evaluation asked, JobSetup setup);

    /// <summary>Hands the model file to a job.</summary>
    protected BlockRef<ModelFile> AddTo(JobSetup setup) => setup.Store.Add(new Block<ModelFile>(bytes!));
}

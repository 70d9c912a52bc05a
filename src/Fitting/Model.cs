using System.Text.Json.Nodes;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Rows;
using Starfit.Formats.Tables;
using Starfit.Numerics.Common;
using Starfit.Numerics.Transforms;

namespace Starfit.Fitting;

/// <summary>
/// A fitted field of any kind, or a file of coefficients. Angles are degrees. It never changes, so threads may share it. What it
/// cannot do, and points outside its domain, give an <see cref="ArgumentException"/>.
/// </summary>
public sealed class Model
{
    private readonly FieldModel _field;
    private readonly JsonObject _report;

    internal Model(FieldModel field, JsonObject report, IReadOnlyList<string> warnings)
    {
        _field = field;
        _report = report;
        Warnings = [.. warnings];
        report["warnings"] = new JsonArray([.. warnings.Select(warning => JsonValue.Create(warning))]);
    }

    /// <summary>Where the field lives.</summary>
    public FieldDomain Domain => (FieldDomain)_field.Domain;

    /// <summary>A copy of the fit's report, as <c>--json</c> prints it; or for a loaded model, what <c>info</c> tells.</summary>
    public JsonObject Report
    {
        get
        {
            lock (_report)
                return _report.DeepClone().AsObject();
        }
    }

    /// <summary>Reasons to doubt the fit or the loading, as sentences. Mostly there are none.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Opens a model file, or a file of spherical harmonic coefficients.</summary>
    /// <param name="path">The file.</param>
    /// <param name="epoch">For a .gfc file that varies in time: the decimal year at which to take it.</param>
    public static Model Load(string path, double? epoch = null) => LibraryRun.Guard(() =>
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (epoch is not (null or (> 0 and < 10_000)))
            throw new ArgumentOutOfRangeException(nameof(epoch), epoch, "Expected a year such as 2010.5.");
        List<string> warnings = [];
        FieldModel field = FieldModel.Read(path, epoch, warning => warnings.Add(LibraryRun.Spell(warning)));
        return new Model(field, field.Describe(), warnings);
    });

    /// <summary>Writes a .sfit file, whole or not at all.</summary>
    /// <exception cref="InvalidOperationException">The model came from a file of coefficients.</exception>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        byte[] bytes = _field.Bytes
            ?? throw new InvalidOperationException($"{_field.Name} is not a Starfit model. Copy that file.");
        LibraryRun.Save(path, [".sfit"], stream => stream.Write(bytes));
    }

    /// <summary>The values at points of the sphere, in their order. Many points go much faster together.</summary>
    public double[] Evaluate(ReadOnlySpan<double> longitudes, ReadOnlySpan<double> latitudes)
    {
        double[][] coordinates = [[.. longitudes], [.. latitudes]];
        var request = new EvaluateRequest();
        return LibraryRun.Run(request, null, run => AtPoints(coordinates, request, run), default)[ColumnNames.Value];
    }

    /// <summary>"value", and the further fields that are asked for, at points of any domain.</summary>
    /// <param name="coordinates">An array for each coordinate of the <see cref="Domain"/>, in order. They are copied.</param>
    /// <param name="request">What to give beside the values.</param>
    /// <param name="progress">Is told of each step, from any thread.</param>
    /// <param name="cancellationToken">Stops the work, once the steps under way have ended.</param>
    public Task<IReadOnlyDictionary<string, double[]>> EvaluateAsync(
        IReadOnlyList<double[]> coordinates, EvaluateRequest? request = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        double[][] copies = [.. coordinates.Select(each => each?.ToArray()
            ?? throw new ArgumentException("An array of coordinates is null.", nameof(coordinates)))];
        request ??= new EvaluateRequest();
        return LibraryRun.StartAsync<IReadOnlyDictionary<string, double[]>>(
            request, progress, run => AtPoints(copies, request, run), cancellationToken);
    }

    /// <summary>A model on the sphere at the nodes of a grid.</summary>
    /// <param name="grid">The layout; null for the globe at 0.25°.</param>
    /// <param name="request">What to give beside the values.</param>
    /// <param name="progress">Is told of each step, from any thread.</param>
    /// <param name="cancellationToken">Stops the work, once the steps under way have ended.</param>
    public Task<FieldGrid> GridAsync(
        GridRequest? grid = null, EvaluateRequest? request = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        request ??= new EvaluateRequest();
        return LibraryRun.StartAsync(request, progress, run => OnGrid(grid ?? new(), request, run), cancellationToken);
    }

    /// <summary>A pole figure of an orientation density, in multiples of a random distribution.</summary>
    /// <param name="hkl">The planes, such as "1,1,1".</param>
    /// <param name="polar">The directions' angles from the specimen's Z.</param>
    /// <param name="azimuths">Their azimuths, from X.</param>
    public double[] PoleDensity(string hkl, ReadOnlySpan<double> polar, ReadOnlySpan<double> azimuths)
    {
        ArgumentException.ThrowIfNullOrEmpty(hkl);
        double[][] coordinates = [[.. polar], [.. azimuths]];
        return LibraryRun.Guard(() => _field is IHasTexture texture
            ? texture.Density.PoleDensity(
                TextureRequest.Figure(hkl), GivenPoints.ToNodes(coordinates, new ReadOptions { InSpecimen = true }))
            : throw new InputException($"{_field.Name} is no orientation density."));
    }

    private Dictionary<string, double[]> AtPoints(double[][] coordinates, EvaluateRequest request, LibraryRun run)
    {
        Evaluation asked = request.Resolve();
        Nodes points = GivenPoints.ToNodes(coordinates, new ReadOptions { Domain = _field.Domain });
        JobResult? result =
            points.Count == 0 ? null : run.Execute(_field.Evaluate(Targets.Of(points, run.Setup), asked, run.Setup));
        return asked.Fields.Names().Prepend("values").ToDictionary(
            name => name == "values" ? ColumnNames.Value : name,
            name => run.Blocks.ReadValues(result?.Outputs[name] ?? [], points.Count));
    }

    private FieldGrid OnGrid(GridRequest layout, EvaluateRequest request, LibraryRun run)
    {
        Evaluation asked = request.Resolve();
        GridSpec spec = layout.Resolve(Region.Global);
        Companion[] companions = asked.Fields.Companions();
        run.Setup.RequireRoom(spec, 1 + companions.Length);
        JobResult result = run.Execute(_field.Evaluate(Targets.Of(spec), asked, run.Setup));
        return new FieldGrid(run.Blocks.ReadGrid(result, spec, _field.Label(), companions));
    }
}

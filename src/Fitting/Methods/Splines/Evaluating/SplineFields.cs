using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines.Evaluating;

/// <summary>The fields that were asked of a spline model, ready to be evaluated anywhere.</summary>
/// <param name="Model">The model file.</param>
/// <param name="Request">The fields.</param>
/// <param name="Noise">The estimated σ of a datum of weight 1, where the uncertainty is asked for.</param>
/// <param name="MeanWeight">The data's mean weight, likewise.</param>
internal sealed record SplineFields(BlockRef<ModelFile> Model, FieldRequest Request, double Noise = 0, double MeanWeight = 1)
{
    private const string VarianceStage = "variance";
    private const int NodesPerUnit = 1 << 17;

    /// <summary>The first of a run: the values, and then each field of the request.</summary>
    private static readonly Part<double[]> FirstField = new(0);

    public static FittedSpline Load(IUnitContext context, BlockRef<ModelFile> model) =>
        Cached(context, model, () => Read(context, model));

    /// <summary>Lets whoever has the spline spare this process reading it. It is freed with the model's stage.</summary>
    public static FittedSpline Cached(IObjectCache cache, BlockRef<ModelFile> model, Func<FittedSpline> make) =>
        cache.Cached($"{model}/spline", make, fit => fit.Bytes);

    /// <summary>Runs the stage that the uncertainty needs, if it is asked for.</summary>
    public static async Task<SplineFields> PrepareAsync(IPlanContext context, BlockRef<ModelFile> model, FieldRequest request)
    {
        if (!request.Uncertainty)
            return new SplineFields(model, request);

        FittedSpline fit = Read(context, model);
        Posterior.RequirePenalty(fit);
        IEnumerable<VarianceUnit> units = Enumerable.Range(0, fit.Subdomains).Select(index => new VarianceUnit(model, index));
        UnitRef[] results = await context.RunUnitsAsync(VarianceStage, "Finding the uncertainty", units);
        double penalty = results.Sum(unit => context.ReadValue(unit.Get(VarianceUnit.Penalty)));
        return new SplineFields(model, request, Math.Sqrt(Posterior.NoiseVariance(fit, penalty)), fit.MeanWeight);
    }

    /// <summary>The blocks of the values, of units that have evaluated.</summary>
    public static BlockRef<double[]>[] Values(UnitRef[] units) => Array.ConvertAll(units, unit => unit.Get(FirstField));

    /// <summary>Runs a stage with one unit for each block of targets.</summary>
    public Task<UnitRef[]> EvaluateAsync(
        IPlanContext context, string stage, string title, IEnumerable<BlockRef<ObservationBlock>> targets) =>
        context.RunUnitsAsync(stage, title, targets.Select(block => new TargetsUnit(this, block)));

    /// <summary>Runs a stage with one unit for each strip of a grid, in the order of its rows.</summary>
    public Task<UnitRef[]> EvaluateAsync(IPlanContext context, string stage, GridSpec grid)
    {
        int rows = Math.Max(1, NodesPerUnit / grid.Columns);
        List<WorkUnit> units = [];
        for (int row = 0; row < grid.Rows; row += rows)
            units.Add(new GridRowsUnit(this, grid, row, Math.Min(rows, grid.Rows - row)));
        return context.RunUnitsAsync(stage, "Evaluating the grid", units);
    }

    /// <summary>The result of a job, from the units that have evaluated.</summary>
    public JobResult Result(string valuesName, UnitRef[] units)
    {
        Dictionary<string, IReadOnlyList<BlockId>> outputs = [];
        foreach ((int field, string name) in Request.Names().Prepend(valuesName).Index())
            outputs[name] = Array.ConvertAll(units, unit => unit.Get(FirstField + field).Id);
        return new JobResult(Request.Uncertainty ? new JsonObject { ["noise"] = Noise / Math.Sqrt(MeanWeight) } : [], outputs);
    }

    /// <summary>The values, then each field of the request, as bare doubles.</summary>
    /// <param name="context">The unit's context.</param>
    /// <param name="points">The points.</param>
    /// <param name="inSequence">Whether most of them lie near the one before.</param>
    /// <param name="degrees">Gives their longitudes and latitudes, which at a pole say which way is north.</param>
    public UnitOutput At(IUnitContext context, ReadOnlySpan<Vec3> points, bool inSequence, Func<(double[], double[])> degrees)
    {
        FittedSpline fit = Load(context, Model);
        SphericalTriangulation mesh = fit.Spline.Mesh;
        LocatedPoints located = inSequence ? LocatedPoints.InSequence(mesh, points) : LocatedPoints.Scattered(mesh, points);
        List<double[]> fields = [fit.Spline.Evaluate(located)];
        if (Request.Gradient)
        {
            (double[] longitudes, double[] latitudes) = degrees();
            (double[] east, double[] north) = fit.Spline.Slopes(located, longitudes, latitudes);
            fields.AddRange([east, north]);
        }

        if (Request.Uncertainty)
            fields.Add(Posterior.StandardErrors(Variance(context, fit), located, Noise));
        if (Request.MaskRadians is { } reach)
            Mask(context, fit, points, reach, fields);

        var output = new UnitOutput();
        for (int field = 0; field < fields.Count; field++)
            output.Add(FirstField + field, Block.Of(fields[field]));
        return output;
    }

    private static FittedSpline Read(IBlockSource source, BlockRef<ModelFile> model) =>
        SplineModel.Read(ModelFile.Read(source.Copy(model).Bytes, "The model"));

    private static Spline Variance(IUnitContext context, FittedSpline fit)
    {
        double[] Of(int subdomain) => context.ReadArray(new UnitRef(VarianceStage, subdomain).Get(VarianceUnit.Variance));
        return context.Cached(
            VarianceStage, () => Posterior.Stitch(fit, Enumerable.Range(0, fit.Subdomains).Select(Of)), made => made.Bytes);
    }

    private void Mask(IUnitContext context, FittedSpline fit, ReadOnlySpan<Vec3> points, double reach, List<double[]> fields)
    {
        ProximityIndex data = context.Cached(
            $"footprint {Model}", () => new ProximityIndex(Footprint.Places(fit.Spline.Mesh, fit.Footprint)), made => made.Bytes);
        bool[] near = data.AnyWithin(points, reach);
        foreach (double[] field in fields)
        {
            for (int i = 0; i < near.Length; i++)
                field[i] = near[i] ? field[i] : double.NaN;
        }
    }
}

/// <summary>The <see cref="Posterior"/> on one sub-domain.</summary>
internal sealed record VarianceUnit(BlockRef<ModelFile> Model, int Subdomain) : WorkUnit
{
    /// <summary>The fit's penalty there.</summary>
    public static readonly Part<double> Penalty = new(0);

    public static readonly Part<double[]> Variance = new(1);

    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        (double[] variance, double penalty) = Posterior.OfSubdomain(SplineFields.Load(context, Model), Subdomain);
        return new UnitOutput { { Penalty, Block.OfValue(penalty) }, { Variance, Block.Of(variance) } };
    }
}

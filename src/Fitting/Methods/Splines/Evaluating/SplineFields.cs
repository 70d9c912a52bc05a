using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Models;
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

    public static FittedSpline Load(IUnitContext context, BlockId model) =>
        Cached(context, model, () => Read(context.Read(model)));

    /// <summary>Lets the unit that writes a model spare this process reading it.</summary>
    public static FittedSpline Cached(IUnitContext context, BlockId model, Func<FittedSpline> make) =>
        context.Cached($"model {model}", make, fit => fit.Bytes);

    /// <summary>Runs the stage that the uncertainty needs, if it is asked for.</summary>
    public static async Task<SplineFields> PrepareAsync(IPlanContext context, BlockId model, FieldRequest request)
    {
        if (!request.Uncertainty)
            return new SplineFields(model, request);

        FittedSpline fit = Read(context.Read(model));
        Posterior.RequirePenalty(fit);
        BlockId[] results = await context.RunAsync(
            VarianceStage, "Finding the uncertainty",
            Enumerable.Range(0, fit.Subdomains).Select(k => new VarianceUnit(model, k)));
        double penalty = results.Sum(block => new BlockReader(context.Read(block)).NextValue<double>());
        return new SplineFields(model, request, Math.Sqrt(Posterior.NoiseVariance(fit, penalty)), fit.MeanWeight);
    }

    /// <summary>The result of a job whose units returned what <see cref="At"/> gave them.</summary>
    public JobResult Result(string valuesName, IReadOnlyList<BlockId> units) => new(
        Request.Uncertainty ? new JsonObject { ["noise"] = Noise / Math.Sqrt(MeanWeight) } : [],
        Request.Names().Prepend(valuesName).Index().ToDictionary(
            field => field.Item, IReadOnlyList<BlockId> (field) => [.. units.Select(unit => unit with { Part = field.Index })]));

    /// <summary>The values, then each field of the request, as bare doubles.</summary>
    /// <param name="context">The unit's context.</param>
    /// <param name="points">The points.</param>
    /// <param name="inSequence">Whether most of them lie near the one before.</param>
    /// <param name="degrees">Gives their longitudes and latitudes, which at a pole say which way is north.</param>
    public byte[][] At(IUnitContext context, ReadOnlySpan<Vec3> points, bool inSequence, Func<(double[], double[])> degrees)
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
        return [.. fields.Select(field => MemoryMarshal.AsBytes(field.AsSpan()).ToArray())];
    }

    private static FittedSpline Read(byte[] model) => SplineModel.Read(ModelFile.Read(model, "The model"));

    private static Spline Variance(IUnitContext context, FittedSpline fit)
    {
        double[] Of(int subdomain) =>
            new BlockReader(context.Read(new BlockId(VarianceStage, subdomain, 1))).Next<double>().ToArray();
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

/// <summary>The <see cref="Posterior"/> on one sub-domain. Its parts are the fit's penalty there, and the variance.</summary>
internal sealed record VarianceUnit(BlockRef<ModelFile> Model, int Subdomain) : WorkUnit
{
    public override IReadOnlyList<byte[]> Run(IUnitContext context)
    {
        (double[] variance, double penalty) = Posterior.OfSubdomain(SplineFields.Load(context, Model), Subdomain);
        return [new BlockWriter().AddValue(penalty).ToBlock(), new BlockWriter().Add(variance).ToBlock()];
    }
}

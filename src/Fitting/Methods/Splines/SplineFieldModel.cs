using Starfit.Engine.Blocks;
using Starfit.Engine.Planning;
using Starfit.Fitting.Inputs;
using Starfit.Fitting.Jobs;
using Starfit.Fitting.Methods.Expansions;
using Starfit.Fitting.Methods.Splines.Evaluating;
using Starfit.Fitting.Models;
using Starfit.Formats.Grids;
using Starfit.Formats.Models;
using Starfit.Numerics.Geometry;
using Starfit.Numerics.Splines.Uncertainty;

namespace Starfit.Fitting.Methods.Splines;

/// <summary>A spline model. It is decoded only when it is needed here, which a job on a cluster does not.</summary>
internal sealed class SplineFieldModel(ModelFile file, byte[] bytes) : FieldModel(file.Name, file.Header, bytes)
{
    private const int MostSitesForExtent = 100_000;

    private readonly Lazy<FittedSpline> _fit = new(() => SplineModel.Read(file));

    public FittedSpline Fit => _fit.Value;

    public override Abilities Abilities => Abilities.Gradient | Abilities.Uncertainty | Abilities.Mask | Abilities.Continuation;

    public override double Integral() => Fit.Spline.Integral();

    public override double? FeatureSize() => Fit.Spline.Mesh.EdgeLengths().Median;

    public override Region Extent()
    {
        if (Fit.Footprint.Length == 0)
            return Region.Global;
        var extent = new SiteExtent();
        SiteBin[] bins = [.. Rows.Spaced(Fit.Footprint.Length, MostSitesForExtent).Select(index => Fit.Footprint[index])];
        foreach (Vec3 site in Footprint.Places(Fit.Spline.Mesh, bins))
        {
            (double longitude, double latitude) = LonLat.Of(site);
            extent.Add([longitude], [latitude]);
        }

        return DefaultGrid.Around(extent.ToRegion(), null);
    }

    protected override JobSpec Plan(Targets targets, Evaluation asked, JobSetup setup)
    {
        if (asked.LeavesSphere(targets))
            return HarmonicAnalysis.Continue(this, targets, asked, setup);
        BlockRef<ModelFile> model = AddTo(setup);
        if (setup.Local is { } session)
            SplineFields.Cached(session, model, () => Fit);
        return targets.Grid is { } grid
            ? new GridJob(model, grid, asked.Fields)
            : new EvaluateJob(model, targets.Points, asked.Fields);
    }
}
